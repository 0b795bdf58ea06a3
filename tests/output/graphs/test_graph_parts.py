import pytest
from hypothesis import given
from hypothesis import strategies as st

from stcmd.output.graphs.smcl import Run, runs, without_markup
from stcmd.output.graphs.ticks import calendar_ticks, log_ticks, round_ticks


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("{&alpha} {&Delta} {&le} {&plusminus}", "α Δ ≤ ±"),
        ("{bf:a {it:b}} c", "a b c"),
        ('{fontface "Times":a} {stSerif:b}', "a b"),
        ("{c -(}x{c )-} {c S|}5 {char 176}", "{x} $5 °"),
        ("{1, 2} {unknown:x} {&nothing} } {", "{1, 2} {unknown:x} {&nothing} } {"),
        ("{bf:{a}}", "{a}"),
    ],
)
def test_smcl(typed, shown):
    assert without_markup(typed) == shown


def test_smcl_faces_nest_and_switch():
    assert runs("{bf:R{sup:2}} {it}p") == [
        Run("R", bold=True),
        Run("2", bold=True, shift=1),
        Run(" "),
        Run("p", italic=True),
    ]


@given(st.floats(-1e9, 1e9), st.floats(1e-3, 1e9))
def test_round_ticks_are_few_and_near_the_data(low, span):
    ticks = round_ticks(low, low + span, 5)
    assert 3 <= len(ticks) <= 8 and ticks == sorted(set(ticks))
    assert low - span / 2 < ticks[0] and ticks[-1] < low + 1.5 * span


@given(st.floats(1e-9, 1e9), st.floats(1.01, 1e30))
def test_a_log_axis_gets_positive_ticks(low, ratio):
    ticks = log_ticks(low, low * ratio, 5)
    assert 2 <= len(ticks) <= 9 and min(ticks) > 0


@given(
    st.sampled_from(["tc", "td", "tw", "tm", "tq", "th"]),
    st.integers(-9999, 30000),
    st.integers(2, 10**7),
)
def test_a_calendar_axis_gets_whole_ticks(unit, low, span):
    ticks = calendar_ticks(low, low + span, 5, unit)
    assert 2 <= len(ticks) <= 9 and all(tick == int(tick) for tick in ticks)
