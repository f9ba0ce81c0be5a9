"""The examples in the manual run, and print what it says."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from validation import reference_page

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples(page, femsec, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "meshes", tmp_path / "meshes")
    monkeypatch.chdir(tmp_path)
    for kind, text in blocks(page):
        if kind in ("toml", "csv"):
            Path(text.split()[1]).write_text(text, encoding="utf-8")
        for line in re.findall(r"^(?:.*bin/)?femsec (.*)", text, re.MULTILINE) if kind == "sh" else ():
            status, _, errors = femsec(*shlex.split(line))
            assert status == 0, (line, errors)
    typed = "\n".join(text for kind, text in blocks(page) if kind == "pycon")
    report = []
    test = doctest.DocTestParser().get_doctest(typed, {}, page.name, str(page), 0)
    assert not doctest.DocTestRunner(verbose=False).run(test, out=report.append).failed, "".join(report)


def test_the_readmes_output_is_real(femsec):
    printed = [line.split() for line in femsec("analyse", ROOT / "meshes" / "slab_on_beam.toml")[1].splitlines()]
    shown = next(text for kind, text in blocks(ROOT / "README.md") if kind == "text")
    assert [line for line in shown.splitlines() if line.split() not in printed] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_reference_page_is_current():
    assert reference_page.PAGE.read_text(encoding="utf-8") == reference_page.page()
