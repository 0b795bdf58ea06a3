"""The ways through long columns must give what the ways through short ones give."""

import numpy as np
import pytest

from stcmd import cores
from stcmd.commands.registry import Registry
from stcmd.data import coded_texts, storage, variable
from stcmd.data.coded_texts import CodedTexts, coded, ranked
from stcmd.data.dataset import Dataset
from stcmd.data.group_statistics import GroupedValues
from stcmd.data.grouping import Partition, sort_order
from stcmd.data.missing import MISSING_BY_NAME
from stcmd.data.variable import Variable
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.errors import StataError
from stcmd.language.expressions import columns, long_columns
from stcmd.language.workspace import Workspace
from stcmd.output.transcript import Transcript, Writer

ROWS = 3000
ODD_NUMBERS = [0.0, -0.0, 1e308 / 2, -1e308 / 2, 1e-320, *map(MISSING_BY_NAME.get, (".", ".a"))]
TEXTS = np.array(["", "a", "Ab", "é1", "12", "z" * 30, *map("t{}".format, range(90))], object)


def data():
    rng = np.random.default_rng(1)
    x, y = np.where(
        rng.random((2, ROWS)) < 0.3, rng.choice(ODD_NUMBERS, (2, ROWS)), rng.normal(size=(2, ROWS))
    )
    return Dataset(
        [
            Variable.of("g", rng.integers(40, size=ROWS), "byte"),
            Variable.of("x", x, "double"),
            Variable.of("y", y, "float"),
            Variable.of("s", rng.choice(TEXTS, ROWS)),
            Variable.of("t", rng.choice(TEXTS[:4], ROWS)),
        ]
    )


def outcome(lines):
    workspace = Workspace(Registry(), Transcript(Writer(None)))
    workspace.data = data()
    try:
        workspace.interpreter.run_lines(lines.split("; "))
    except StataError as error:
        return error.code, error.hint
    return [
        (v.name, v.storage, v.values.tolist() if v.is_string else v.values.tobytes())
        for v in workspace.data
    ]


@pytest.mark.parametrize(
    "lines",
    [
        "generate double z = 2 * x + y^2 - x / 3",
        "generate double z = (x * 4) / 8 + y^0 + 1^x + 1 / (1 / y) + (2 + .a) * 0",
        "generate z = -x / y > 1 | cond(x < ., ln(x + y), .b) == . in 7/2900",
        "generate int z = max(x, y * 1e4) + _n + x[_n-1] if g > 3",
        "bysort g (x): generate z = _N - _n + y[1] + sum(y)",
        "generate z = upper(substr(s, 2, 4)); sort z g",
        "generate str2 z = s + s if g",
        'generate z = s == "a" | t != "" & strlen(s) > x',
        "generate z = s + t + string(g)",
        "generate z = s + x",
        "generate double z = 2 * x + y^2 - x / 3 + x",
        "generate double z = (x * 1e307 * 10) / 1e300 + y^-1 + y^0.5 + x / 0 * 0 + 2^y",
        "generate double z = (y * 9e307) / 1e300 + x^0; generate double w = x + . + y * .a",
        "generate double u = y * 8e307; generate double z = (u + u) / 4 + x * u * 1e-200",
        "generate double z = (y * 1e200)^2 / 1e300 + 1 / (g - 3) + (x > 0) * x",
        "generate z = nothing + 1",
        "set seed 1; generate z = runiform() + strlen(s)",
        'sort s y; drop if strlen(s) > 5; generate z = s; replace s = t if s < "b"',
        "gsort -s t; egen z = group(s t); egen w = group(t) if g, missing label",
        "bysort s: egen z = median(y); rename s u; duplicates drop u t, force",
        "collapse (p25) x (sd) y (first) t [fw = g], by(s)",
        "tempfile f; preserve; collapse (last) u=s, by(t); drop in 1; save `f'; restore; "
        "merge m:1 t using `f'",
    ],
)
def test_commands_agree_on_long_and_short_columns(monkeypatch, lines):
    short = outcome(lines)
    for module in (coded_texts, variable, columns):
        monkeypatch.setattr(module, "FEWEST_CODED_ROWS", 200)
    for module in (cores, storage):
        monkeypatch.setattr(module, "LONG_COLUMN", 256)
    monkeypatch.setattr(long_columns, "BLOCK_ROWS", 128)
    assert outcome(lines) == short


def test_a_long_sort_is_stable_where_leading_bits_tie():
    rng = np.random.default_rng(2)
    close = 1 + rng.integers(-3, 3, (3, 150_000)) * 2.0 ** rng.integers(-52, 2, (3, 150_000))
    keys = [Variable.of("k", values, "double") for values in close]
    assert np.array_equal(sort_order(keys), np.lexsort(close[::-1]))


def test_texts_are_coded_only_where_they_repeat():
    distinct = np.array([f"é{i}" for i in range(60_000)], object)
    assert coded(distinct) is None
    repeated = np.random.default_rng(3).choice(distinct[:9000], 60_000)
    assert isinstance(coded(repeated), CodedTexts)
    for texts in (distinct, repeated, repeated[::-1], np.append(distinct, "\udc80")):
        levels, codes = ranked(texts)
        assert levels.tolist() == sorted(set(texts))
        assert np.array_equal(levels[codes], texts)


@pytest.mark.parametrize("percent", [1, 25, 50, 99])
def test_weighted_percentiles_of_groups_follow_those_of_one_sample(percent):
    rng = np.random.default_rng(4)
    codes = np.minimum(rng.integers(300, size=2000), 200)
    values, weights = rng.integers(30, size=2000) / 4, rng.integers(1, 4, 2000) / 10
    found = GroupedValues(values, Partition(codes, 202), weights).percentile(percent)
    masks = (codes == group for group in range(202))
    expected = [percentiles(values[rows], [percent], weights[rows])[0] for rows in masks]
    np.testing.assert_array_equal(found, expected)
