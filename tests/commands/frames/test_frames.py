import pytest

from stcmd.language.frames import unsaved_frames

LINKED = """sysuse auto
frame copy default means
frame means: collapse (mean) usual=mpg if rep78 > 1, by(rep78)
frlink m:1 rep78, frame(means)
"""


def test_a_prefix_returns_to_its_frame_after_a_failure(stata):
    stata("sysuse auto\nframe create other\ncapture frame other {\nset obs 3\nerror 459\n}")
    assert (stata.value("c(frame)"), stata.value("_N")) == ("default", 74)
    assert stata.error("frame other: frame drop default").code == 119
    stata("frame other: frame rename default main")
    assert stata.value("c(frame)") == "main"


def test_preserved_data_return_to_their_own_frame(stata):
    stata("sysuse auto\nframe create other\nframe other: set obs 2")
    stata("program p\npreserve\ndrop in 1/70\nframe rename default a\nframe change other\nend\np")
    assert stata.value("_N") == 2
    stata("cwf a")
    assert stata.value("_N") == 74


def test_temporary_frames_and_variables_end_with_the_program(stata):
    stata("sysuse auto\nprogram p\ntempname f\ntempvar v\ngen `v' = 1\nmkf `f'\ncwf `f'\nend\np")
    stata("frames dir")
    assert (stata.value("r(frames)"), stata.value("c(k)")) == ("default", 12)


def test_clear_spares_other_frames_and_clear_all_does_not(stata):
    stata("sysuse auto\nframe put mpg if foreign, into(part)\nclear")
    assert unsaved_frames(stata.workspace) == ["part"]
    assert stata.error("frame copy default part").code == 110
    assert stata.error("frame part: sysuse auto").code == 4
    stata("cwf part\nclear all\nframes dir")
    assert stata.value("r(frames)") == "default"


def test_the_estimation_sample_belongs_to_its_frame(stata):
    stata(
        "sysuse auto\nregress mpg rep78\nmkf b\nframe b: sysuse auto\nframe b: count if e(sample)"
    )
    assert stata.value("r(N)") == 0
    stata("count if e(sample)")
    assert stata.value("r(N)") == 69


def test_posting_widens_types(stata):
    stata('frame create r byte n str1 s\nframe post r (1) ("a")\nframe post r (1000) ("long")')
    assert stata.error("frame post r (1) (2)").code == 109
    stata("cwf r")
    assert [stata.value(x) for x in ("_N", "n[2]", "s[2]", "n[1]")] == [2, 1000, "long", 1]


def test_a_link_survives_sorting_and_agrees_with_egen(stata):
    stata(LINKED + "frame means: gsort -usual\nsort price\nfrget *, from(means)")
    stata("egen own = mean(mpg) if rep78 > 1, by(rep78)\nassert own == usual")
    stata("gen total = 0\nreplace total = cond(_n > 1, total[_n-1], 0) + frval(means, usual, 0)")
    stata("summarize usual")
    assert stata.value("total[_N]") == pytest.approx(stata.value("r(sum)"), rel=1e-6)


@pytest.mark.parametrize("change", ["frame means: drop in 1", "replace rep78 = 2 in 1"])
def test_a_stale_link_is_refused_until_it_is_rebuilt(stata, change):
    stata(LINKED + change)
    assert stata.error("frget usual, from(means)").code == 459
    stata("frlink rebuild means\nfrget usual, from(means)")


def test_links_need_unique_keys(stata):
    stata(LINKED)
    assert stata.error("frlink 1:1 rep78, frame(means) generate(l)").code == 459
    assert stata.error("frame means: frlink m:1 rep78, frame(default) gen(l)").code == 459


def test_frget_keeps_the_texts_of_a_label_whose_name_is_taken(stata):
    stata('sysuse auto\nframe copy default b\nlabel define origin 0 "x", modify')
    stata("frlink 1:1 make, frame(b)\nfrget f = foreign, from(b)\ndecode f, generate(text)")
    assert stata.value("text[1]") == "Domestic"


def test_a_simulation_that_changes_frame_overwrites_no_data(stata):
    stata("mkf kept\nframe kept: sysuse auto\nmkf log x")
    stata("program p, rclass\nframe post log (1)\ncwf kept\nreturn scalar x = 1\nend")
    stata("simulate x = r(x), reps(3): p\ncwf kept")
    assert stata.value("_N") == 74
    stata("cwf log")
    assert stata.value("_N") >= 3
