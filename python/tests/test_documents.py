import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]


@pytest.mark.parametrize(
    "page, needs",
    [
        ("README.md", "pyomo"),
        ("docs/tutorials/simulation.md", "numpy"),
        ("docs/tutorials/sweep.md", "numpy"),
        ("docs/tutorials/learning.md", "jax"),
    ],
)
def test_a_page_prints_what_it_shows(tmp_path, page, needs):
    pytest.importorskip(needs)
    command = [sys.executable, ROOT / "tests/run_documents.py", ROOT / page]
    subprocess.run(command, check=True, cwd=tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    text = re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings
            ]
