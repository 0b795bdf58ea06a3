import numpy as np
import pytest


@pytest.fixture
def stored(stata):
    stata("sysuse auto\nregress mpg weight if foreign\nestimates store small")
    stata("regress mpg weight i.foreign\nestimates store large, title(Both)")
    return stata


def stub(shown):
    return [line.split("|")[0].strip() for line in shown.splitlines() if "|" in line]


def test_restore_brings_back_the_sample_even_after_sorting(stored):
    assert stored("sort price\nestimates restore small") == "(results small are active now)\n"
    stored("generate used = e(sample)\npredict distance, cooksd")
    assert (stored.column("used") == stored.column("foreign")).all()


def test_dir_drop_and_clear(stored):
    assert "Both" in stored("estimates dir")
    assert stored.value("r(names)") == "small large"
    assert stored.error("estimates drop small absent").code == 111
    stored("estimates drop l*\nestimates dir")
    assert stored.value("r(names)") == "small"
    assert stored("estimates clear\nestimates dir") == ""
    assert stored.error("estimates store 1st").code == 7


def test_replay_leaves_the_active_estimates(stored):
    assert "Number of obs   =        22" in stored("estimates replay small")
    assert stored.value("e(N)") == 74


def test_table_lines_models_up(stored):
    shown = stored("estimates table small large, b(%7.3f) se stats(N aic)")
    expected = ["Variable", "weight", "", "", "foreign", "Foreign", "", "_cons", "", "N", "aic"]
    assert stub(shown) == expected
    assert f"    Foreign  | {'':7}   {stored.value('_b[1.foreign]'):7.3f}" in shown
    assert shown.rstrip().endswith("Legend: b/se")
    assert stored.matrix("r(coef)")[0, 3] == pytest.approx(stored.value("_se[weight]^2"))
    assert stored.matrix("r(stats)")[1, 1] == pytest.approx(stored.value("6 - 2 * e(ll)"))


def test_table_options(stored):
    assert stub(stored("estimates table *, keep(_cons weight)"))[1:] == ["_cons", "weight"]
    assert stub(stored("estimates table *, drop(i.foreign _cons)"))[1:] == ["weight"]
    assert stored("estimates table large, star keep(weight)").count("***") == 2
    assert "Constant" in stub(stored("estimates table, varlabel"))
    assert stored.error("estimates table, star se").code == 198
    assert stored.error("estimates table, keep(price)").code == 198


def test_table_keeps_equations_apart_unless_told(stored):
    stored("logit foreign weight")
    assert stub(stored("estimates table small .")).count("weight") == 2
    assert stub(stored("estimates table small ., equations(1)")).count("weight") == 1


def test_stats(stored):
    stored("estimates stats large")
    ll = stored.value("e(ll)")
    assert stored.matrix("r(S)")[0, 4:] == pytest.approx([6 - 2 * ll, 3 * np.log(74) - 2 * ll])


@pytest.mark.parametrize("subcommand", ["notes", "query"])
def test_subcommands_that_are_not_built_say_so(stored, subcommand):
    error = stored.error(f"estimates {subcommand} small")
    assert (error.code, error.message) == (199, f"estimates {subcommand} is not supported by stcmd")
