import pytest


@pytest.fixture
def models(stata):
    """A session with two regressions stored, whose figures Stata's manuals print."""
    stata("sysuse auto\neststo: regress price weight mpg\neststo: regress price weight mpg foreign")
    return stata


@pytest.fixture
def row():
    """The words of the line that starts with a label, or of a line `below` it."""

    def find(text, label, below=0):
        lines = text.splitlines()
        place = next(
            i for i, line in enumerate(lines) if f"{line} ".lstrip().startswith(f"{label} ")
        )
        return lines[place + below].strip().removeprefix(label).split()

    return find
