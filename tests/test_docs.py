"""The manual's `sh` and `python` blocks run, in order, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SHELL = shutil.which("bash") or "sh"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks_of(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.install
@pytest.mark.parametrize("page", list(filter(blocks_of, PAGES)), ids=lambda page: page.name)
def test_a_pages_commands_succeed(page, tmp_path):
    if os.name != "posix" and any(language == "sh" for language, _ in blocks_of(page)):
        pytest.skip("the page's commands are written for a POSIX shell")
    shutil.copytree(ROOT / "data" / "demo", tmp_path / "data" / "demo")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for language, code in blocks_of(page):
        command = [SHELL, "-ec", code] if language == "sh" else [sys.executable, "-c", code]
        ran = subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
        assert ran.returncode == 0, f"{code}\n{ran.stderr}"


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    for name, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors_of(target)), (name, anchor)


def test_the_example_adapter_is_shown_as_it_is():
    source = (ROOT / "docs" / "example-adapter" / "isoword_offset.py").read_text()
    assert source in (ROOT / "docs" / "write-an-adapter.md").read_text(encoding="utf-8")


@pytest.mark.install
@pytest.mark.parametrize("name", ["along_the_axis.py", "templates.py"])
def test_a_longer_example_adapter_passes_its_check(name):
    subprocess.run(
        [sys.executable, "-P", ROOT / "docs/example-adapter" / name], cwd=ROOT, check=True
    )


@pytest.mark.install
def test_the_notebook_runs_and_shows_its_plots(tmp_path):
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    notebook = nbformat.read(ROOT / "docs" / "compare-adapters.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path)
    shown = [each.get("data", {}) for cell in notebook.cells for each in cell.get("outputs", [])]
    assert sum("image/png" in each for each in shown) == 2
    assert "one shift" in shown[-1]["text/plain"]
