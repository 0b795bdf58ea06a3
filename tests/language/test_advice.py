from stcmd.language.advice import Advice, advise

NOTES = [Advice("thin", "Too few."), Advice("odd", "Odd."), Advice("thin", "Also too few.")]


def printed(stata, results):
    stata("")
    advise(stata.workspace, NOTES, results)
    return stata.workspace.out.screen.stream.getvalue()


def test_notes_are_printed_and_each_key_joins_the_results_once(stata):
    stata("sysuse auto\nregress mpg weight")
    assert printed(stata, "e") == "Note: Too few.\nNote: Odd.\nNote: Also too few.\n"
    printed(stata, "e")
    assert stata.value("e(warnings)") == "thin odd"
    assert stata("count if e(sample)").strip() == "74"


def test_set_advice_off_hides_the_notes_but_not_the_keys(stata):
    stata("set advice off")
    assert printed(stata, "r") == ""
    assert (stata.value("r(warnings)"), stata.value("c(advice)")) == ("thin odd", "off")
    assert stata.error("set advice maybe").code == 198
