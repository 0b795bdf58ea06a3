from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from stcmd.data.missing import MISSING, MISSING_BY_NAME
from stcmd.errors import StataError
from stcmd.language.expressions.display_items import display_text
from stcmd.language.expressions.functions import for_each_row, functions_by_family
from stcmd.language.expressions.syntax_tree import (
    DEEPEST_NESTING,
    parse_expression,
    parse_with_constants,
)

LINES = Path(__file__).with_name("expressions.txt").read_text(encoding="utf-8").splitlines()
CASES = [line.split(" -> ") for line in LINES if line and not line.startswith("#")]
FUNCTIONS = [function for family in functions_by_family().values() for function in family]
NUMBERS = [
    0,
    1,
    -1,
    2,
    0.5,
    -2.5,
    3,
    12,
    2000,
    22000,
    1e300,
    -1e300,
    MISSING,
    MISSING_BY_NAME[".b"],
]
TEXTS = ["", "a", "b a  é", "12", "%9.2f", "DMY", "1jan2000", "ascii"]


@pytest.mark.parametrize(("typed", "shown"), CASES)
def test_display(stata, typed, shown):
    if shown.startswith("r("):
        assert f"r({stata.error(f'display {typed}').code})" == shown
    else:
        assert stata(f"display {typed}") == shown + "\n"


def _takes_columns(function):
    kinds = function.required + function.optional
    one_value = ("diff" in function.name and "s" in kinds) or function.name in ("J", "I", "strdup")
    return kinds and not (function.scoped or one_value or set(kinds) & set("Mw"))


@pytest.mark.parametrize("function", [*filter(_takes_columns, FUNCTIONS)], ids=lambda f: f.name)
def test_a_column_equals_its_rows_as_scalars(stata, function):
    rng = np.random.default_rng(0)
    kinds = (function.required + function.optional).rstrip("*")
    # Some of scipy's series do not end in reasonable time at absurd parameters.
    numbers = [x for x in NUMBERS if abs(x) != 1e300 or function.family != "distributions"]
    stata.load(
        **{f"x{i}": rng.choice(TEXTS if k == "s" else numbers, 30) for i, k in enumerate(kinds)}
    )
    call = f"{function.name}({', '.join(f'x{i}[ROW]' for i in range(len(kinds)))})"
    rows = [stata.value(call.replace("ROW", str(row))) for row in range(1, 31)]
    is_text = isinstance(rows[0], str)
    stata(f"generate {'' if is_text else 'double'} y = {call.replace('[ROW]', '')}")
    column = stata.workspace.data["y"].read().tolist()
    assert column == (rows if is_text else pytest.approx(rows, rel=1e-14))


@pytest.mark.parametrize("symbol", ["+", "-", "*", "/", "^", "<", ">=", "==", "!=", "&", "|"])
def test_operators_agree_on_columns_and_scalars(stata, symbol):
    left, right = np.meshgrid(NUMBERS, NUMBERS)
    stata.load(a=left.ravel(), b=right.ravel())
    stata(f"generate double c = a {symbol} b")
    rows = [stata.value(f"a[{row}] {symbol} b[{row}]") for row in range(1, left.size + 1)]
    assert stata.workspace.data["c"].read().tolist() == pytest.approx(rows, rel=1e-14)


@settings(max_examples=400)
@given(
    st.lists(
        st.sampled_from([*"12.eEd+-( )", "x", '"a"', "1e", "300", "x[", "]", "td(1jan2000)"]),
        max_size=7,
    )
)
def test_sharing_trees_between_constants_changes_no_meaning(pieces):
    def outline(node, constants):
        if node.kind == "constant":
            return "literal", constants[node.value], []
        return node.kind, node.value, [outline(child, constants) for child in node.children]

    text = "".join(pieces)
    try:
        expected = outline(parse_expression(text, "display"), [])
    except StataError:
        with pytest.raises(StataError):
            parse_with_constants(text, "display")
    else:
        assert outline(*parse_with_constants(text, "display")) == expected


def test_a_value_by_its_label(stata):
    assert stata('quietly sysuse auto\ncount if foreign == "Foreign":origin').split() == ["22"]


def test_a_long_sum(stata):
    stata.load(**{f"x{i}": [i, 1.0] for i in range(1500)})
    stata("generate double total = " + " + ".join(stata.workspace.data.names))
    assert stata.column("total").tolist() == [sum(range(1500)), 1500]


def test_nesting_has_a_limit(stata):
    def nested(depth):
        return "display " + "cond(0, 1, " * depth + "7" + ")" * depth

    assert stata(nested(DEEPEST_NESTING)) == "7\n"
    assert stata.error(nested(DEEPEST_NESTING + 1)).code == 130


def test_running_sums_keep_their_digits_beside_a_huge_group(stata):
    groups = np.repeat([0, 1, 2, 3], [400, 3, 1, 50])
    x = np.where(groups == 0, 1e18, np.random.default_rng(2).normal(size=len(groups)))
    x[[401, 420]] = np.nan
    stata.load(g=groups, x=x)
    stata("bysort g: generate double total = sum(x)")
    expected = np.concatenate([np.nancumsum(x[groups == g]) for g in range(4)])
    assert_array_equal(stata.column("total"), expected)


def test_regexs_reads_the_match_of_its_own_row(stata):
    stata.load(s=["a12", "none", "b7"])
    stata('generate n = real(regexs(1)) if regexm(s, "([0-9]+)")')
    assert_array_equal(stata.column("n"), [12, np.nan, 7])


def test_indicators_in_expressions(stata):
    stata.load(g=[1, 2, np.nan], x=[5, 6, 7])
    stata("generate a = 2.g\ngenerate b = 2.g#c.x + 1.g")
    assert_array_equal(stata.column("a"), [0, 1, np.nan])
    assert_array_equal(stata.column("b"), [1, 6, np.nan])


def test_display_continues_a_line_and_shows_errors_under_quietly(stata):
    assert stata('display "ab" _continue\ndisplay _col(5) "c" _n(2) "d"') == "ab  c\n\nd\n"
    assert stata('quietly display "hidden"\nquietly display as error "shown"') == "shown\n"
    assert display_text(stata.workspace, '%4.1f 2 "{bf:x}"') == " 2.0{bf:x}"


def test_the_manual_lists_every_function():
    page = (Path(__file__).parents[3] / "docs/reference/functions.md").read_text(encoding="utf-8")
    sections = {part.partition("\n")[0]: part for part in page.split("\n## ")}
    for title, functions in functions_by_family().items():
        listed = sections[title].split("\n\n")[1].replace("`", " ").split()
        assert listed == [function.name for function in functions]


def test_a_failed_match_leaves_the_match_before_it_in_the_same_command(stata):
    stata.load(s=["A1", "B2", "A3 void", "C"])
    stata('generate either = regexs(1) if regexm(s, "A([0-9])") | regexm(s, "B([0-9])")')
    stata('generate valid = regexs(1) if regexm(s, "([0-9])") & !regexm(s, "void")')
    stata('generate fresh = regexs(1) if regexm(s, "(C)") | 1')
    assert stata.column("either").tolist() == ["1", "2", "3", ""]
    assert stata.column("valid").tolist() == ["1", "2", "", ""]
    assert stata.column("fresh").tolist() == ["", "", "", "C"]


def test_the_repeating_texts_of_a_panel_are_each_worked_out_once():
    days, seen = np.array([str(day) for day in range(3001)] * 10, dtype=object), []
    for_each_row(seen.append, "s", days)
    assert len(seen) == 3001
