import warnings
from pathlib import Path

from stcmd import Session
from stcmd.ui.prompt import _DispensableHistory


def test_a_history_that_cannot_be_kept_costs_only_itself(tmp_path):
    history = _DispensableHistory(tmp_path)  # a folder can be neither read nor written
    history.append_string("count")
    assert (list(history.load_history_strings()), history.get_strings()) == ([], ["count"])


def test_overflow_raises_no_warning_of_numpy(stata):
    with warnings.catch_warnings(record=True) as shown, Session() as session:
        warnings.simplefilter("always")
        session.run("sysuse auto\ngenerate double huge = _n * 1e300\ncapture regress huge mpg")
    assert not [warning for warning in shown if warning.category is RuntimeWarning]


def test_factor_levels_beyond_the_integers_are_refused(stata):
    stata("sysuse auto\ngenerate double id = (1 + foreign) * 1e19")
    assert stata.error("regress mpg i.id").code == 452


def test_an_axis_in_hexadecimal_format_is_drawn(stata):
    stata("sysuse auto\nformat weight %21x\nscatter mpg weight\ngraph export g.svg")
    assert Path("g.svg").stat().st_size


def test_fileexists_takes_backslashes(stata):
    Path("sub").mkdir()
    Path("sub/a").touch()
    assert stata.value(r'fileexists("sub\a")') == 1
