import runpy
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def test_the_command_reference_is_current():
    expected = runpy.run_path(str(DOCS / "build_reference.py"))["pages"]()
    found = {
        path.name: path.read_text("utf-8") for path in (DOCS / "reference/commands").glob("*.md")
    }
    stale = [name for name in {*expected, *found} if expected.get(name) != found.get(name)]
    assert not stale, "run python docs/build_reference.py"
