import pytest


@pytest.fixture
def small(stata):
    stata.load(g=[1, 1, 2], population=[10, 2000, 3], s=["a", "bb", ""])
    stata('label define g 1 "one"\nlabel values g g\nformat s %-9s')
    return stata


LAYOUTS = {
    "list, sepby(g)": """
     +---------------------+
     |   g   popula~n   s  |
     |---------------------|
  1. | one         10   a  |
  2. | one       2000   bb |
     |---------------------|
  3. |   2          3      |
     +---------------------+
""",
    "list g pop in 1/2, noobs divider nolabel abbreviate(10)": """
  +----------------+
  | g | population |
  |---+------------|
  | 1 |         10 |
  | 1 |       2000 |
  +----------------+
""",
    "list g s in 2, clean": """
         g   s
  2.   one   bb
""",
    "list pop in 1/2, sum mean noheader": """
     +----------+
  1. |       10 |
  2. |     2000 |
     |----------|
Mean |     1005 |
 Sum |     2010 |
     +----------+
""",
    "list pop g pop pop pop in 1, linesize(40)": """
     +---------------------------+
  1. | popula~n |   g | popula~n |
     |       10 | one |       10 |
     |---------------------------|
     |  popula~n   |  popula~n   |
     |        10   |        10   |
     +---------------------------+
""",
    "generate t = _n\nquietly tsset t\nlist t L.pop in 2": """
     +--------------+
     |            L.|
     | t   popula~n |
     |--------------|
  2. | 2         10 |
     +--------------+
""",
    "list s in 1, N nocompress noheader": """
     +-----------+
  1. | a         |
     |-----------|
   N | 1         |
     +-----------+
""",
    "list if g > 5": "",
}


@pytest.mark.parametrize("text", LAYOUTS)
def test_list(small, text):
    assert small(text) == LAYOUTS[text]


def test_list_numbers_rows_within_by_groups(small):
    assert "  3. |" not in small("bysort g: list")
    assert "  3. |" in small("bysort g: list, absolute")


def test_describe_stores_the_size_and_reads_a_file(small):
    small("sort g\nsave small\ndrop s\ndescribe using small, varlist")
    assert [small.value(f"r({name})") for name in ("N", "k", "width")] == [3, 3, 18]
    assert small.value("r(varlist) + r(sortlist)") == "g population sg"
    assert "Note: Dataset has changed since last saved." in small("describe")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("ds, has(type numeric)", "g population"),
        ("ds, not(vallabel)", "population s"),
        ("ds, has(format %-*)", "s"),
        ("ds p*, not", "g s"),
        ("lookfor POP", "population"),
    ],
)
def test_finding_variables(small, text, names):
    small(text)
    assert small.value("r(varlist)") == names


def test_isid(small):
    small("isid pop\nisid g s, missok")
    assert small.error("isid g").message == "variable g does not uniquely identify the observations"
    assert small.error("isid g s").message == "variables g s should never be missing"
