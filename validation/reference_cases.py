"""Check femsec against sections whose values come from a separate solver: reference_cases.py [CASES.json]"""

import json
import math
import sys
import tempfile
from pathlib import Path

import femsec as fs

CASES = Path(__file__).with_name("cases.json")
OWN_ACCURACY = {"properties": 1e-8, "warping": 1e-7, "plastic": 1e-7}  # of the reference values


def read_cases(path=CASES):
    return json.loads(Path(path).read_text())


def section_of(case):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.json")
        path.write_text(json.dumps(case["section"]))
        return fs.load(path)


def scale_of(name, wanted):
    """What the promise for this result is relative to."""
    polar = wanted.get("eixx", 0) + wanted.get("eiyy", 0)
    if name in ("cx", "cy") or name.startswith(("sc_", "beta_")):
        return math.sqrt(polar / wanted["ea"]) * (1 + name.startswith("beta_"))
    return polar if name == "eixy" else max(wanted[name], 1e-4 * polar**2 / wanted["ea"] if name == "ecw" else 0)


def worst_errors(case, tol):
    """The largest relative error in each group of results."""
    section, wanted = section_of(case), case["expect"]
    results = {"properties": section.properties(), "warping": section.warping(tol=tol), "plastic": section.plastic()}
    worst = dict.fromkeys(results, 0.0)
    for name, value in wanted.items():
        group = next(group for group, result in results.items() if hasattr(result, name))
        found = getattr(results[group], name)
        if found is None or value is None:
            error = 0.0 if found is value else math.inf
        else:
            error = abs(found - value) / scale_of(name, wanted)
        worst[group] = max(worst[group], error)
    warping = results["warping"]
    if not warping.j_lower * (1 - 1e-8) <= wanted["gj"] * warping.j / warping.gj <= warping.j_upper * (1 + 1e-8):
        worst["warping"] = math.inf
    return worst


def holds(worst, tol):
    return all(error <= OWN_ACCURACY[group] + tol * (group == "warping") for group, error in worst.items())


def main(path=CASES):
    cases, failed = read_cases(path), 0
    print("| `tol` | Cases that hold | Worst area property | Worst warping result | Worst plastic result |")
    print("|---|---|---|---|---|")
    for tol in (1e-4, 1e-6, 1e-8):
        found = [worst_errors(case, tol) for case in cases]
        passed = sum(holds(worst, tol) for worst in found)
        cells = (f"{max(worst[group] for worst in found):.0e}" for group in OWN_ACCURACY)
        print(f"| {tol:.0e} | {passed} of {len(cases)} | {' | '.join(cells)} |")
        failed += len(cases) - passed
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
