"""Read other people's files with no options, and solve them: real_files.py FOLDER

FOLDER/files.csv lists each file with its area, where that is known.
"""

import csv
import sys
import time
from pathlib import Path

import femsec as fs


def main(folder):
    with Path(folder, "files.csv").open(encoding="utf-8") as listing:
        known = [row for row in csv.DictReader(listing) if row["area"]]
    errors, times = {}, {}
    for row in known:
        start, section = time.perf_counter(), fs.load(Path(folder, row["file"]))
        section.warping()
        errors[row["file"]] = abs(section.properties().area / float(row["area"]) - 1)
        times[row["file"]] = time.perf_counter() - start
    worst, slowest = max(errors, key=errors.get), max(times, key=times.get)
    print(f"{sum(error <= 1e-4 for error in errors.values())} of {len(known)} files give their area to 1e-4 and solve.")
    print(
        f"The largest difference is {errors[worst]:.0e} ({worst}); the longest run {times[slowest]:.2f} s ({slowest})."
    )
    return int(errors[worst] > 1e-4)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
