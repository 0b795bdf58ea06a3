import pytest

from stcmd.data.formats import format_value
from stcmd.data.missing import MISSING_BY_NAME


@pytest.mark.parametrize(
    ("value", "format", "shown"),
    [
        (0.07278534, "%9.0g", " .0727853"),
        (-275.25192, "%9.0g", "-275.2519"),
        (0.0000502, "%9.0g", " .0000502"),
        (0.00000952, "%9.0g", " 9.52e-06"),
        (8699525.97, "%9.0g", "  8699526"),
        (23667902, "%9.0g", " 2.37e+07"),
        (1509543268, "%11.0g", " 1.5095e+09"),
        (6072.423, "%8.0gc", " 6,072.4"),
        (0.999999999, "%9.0g", "        1"),
        (3.14159, "%09.2f", "000003.14"),
        (1234567.891, "%-14.2fc", "1,234,567.89  "),
        (MISSING_BY_NAME[".c"], "%4.1f", "  .c"),
        ("ab", "%5s", "   ab"),
    ],
)
def test_format(value, format, shown):
    assert format_value(value, format) == shown
