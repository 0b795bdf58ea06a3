"""Seeded comparisons of merge, append, collapse, reshape, egen and by with pandas."""

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.parametrize("seed", range(8))


def random_frame(seed, nobs=None):
    """Keys g and s, and values x and y with ties; all have missing values. w is a weight."""
    random = np.random.default_rng(seed)
    nobs = nobs or int(random.choice([1, 7, 60, 600]))

    def with_gaps(values):
        return np.where(random.random(nobs) < 0.25, np.nan, values)

    return pd.DataFrame(
        {
            "g": with_gaps(random.integers(-2, 4, nobs) * random.choice([1, 0.5, 1e9])),
            "s": random.choice(["", "a", "B"], nobs).astype(object),
            "x": with_gaps(random.normal(size=nobs).round(1)),
            "y": with_gaps(random.normal(1e6, 1, nobs)),
            "w": random.integers(1, 4, nobs).astype(float),
        }
    )


def load(stata, frame):
    stata.load(**{name: frame[name].to_numpy() for name in frame})


def assert_column(stata, name, expected):
    found, expected = stata.column(name), pd.Series(expected)
    if found.dtype == object:
        assert found.tolist() == expected.fillna("").tolist(), name
    else:  # the order of summing differs, and y has a large mean
        np.testing.assert_allclose(found, expected.astype(float), 1e-8, 1e-9, err_msg=name)


def assert_frame(stata, expected):
    assert sorted(stata.workspace.data.names) == sorted(expected)
    for name in expected:
        assert_column(stata, name, expected[name])


def percentile(share):
    def rule(values):
        values = values.dropna()
        return np.quantile(values, share, method="averaged_inverted_cdf") if len(values) else np.nan

    return rule


COLLAPSED = {
    **{name: name for name in ("mean", "median", "sum", "count", "min", "max")},
    "sd": "std",
    "semean": "sem",
    "firstnm": "first",
    "lastnm": "last",
    "first": lambda values: values.iloc[0],
    "last": lambda values: values.iloc[-1],
    "p25": percentile(0.25),
    "iqr": lambda values: percentile(0.75)(values) - percentile(0.25)(values),
}


@pytest.mark.parametrize("weight", ["", "[fweight=w]"])
def test_collapse(stata, seed, weight):
    frame = random_frame(seed)
    load(stata, frame)
    stata(f"collapse {' '.join(f'({s}) {s}=x' for s in COLLAPSED)} (sd) y {weight}, by(g s)")
    repeated = frame.loc[frame.index.repeat(frame.w)] if weight else frame
    wanted = {name: ("x", rule) for name, rule in COLLAPSED.items()}
    groups = repeated.groupby(["g", "s"], dropna=False)
    assert_frame(stata, groups.agg(**wanted, y=("y", "std")).reset_index())


@pytest.mark.parametrize("kind", ["1:1", "m:1", "1:m"])
def test_merge(stata, seed, kind):
    keys = ["g", "s"]
    master = random_frame(seed, 14)[[*keys, "x"]].assign(i=np.arange(14.0))
    using = random_frame(seed, 14).sample(frac=1, random_state=seed)[[*keys, "y"]]
    using = using.assign(j=np.arange(14.0), s=np.roll(using.s, 1))
    master = master.drop_duplicates(keys) if kind[0] == "1" else master
    using = using.drop_duplicates(keys) if kind[2] == "1" else using
    load(stata, using)
    stata("compress\nsave other")
    load(stata, master)
    stata(f"merge {kind} g s using other\nsort i j")
    expected = master.merge(using, "outer", keys, indicator=True).sort_values(["i", "j"])
    codes = expected["_merge"].map({"left_only": 1, "right_only": 2, "both": 3})
    assert_frame(stata, expected.assign(_merge=codes))


def test_joinby_and_append(stata, seed):
    master = random_frame(seed, 9)[["g", "x"]].assign(i=np.arange(9.0))
    using = random_frame(seed + 1, 11)[["g", "s"]].assign(j=np.arange(11.0))
    load(stata, using)
    stata("save other")
    load(stata, master)
    stata("joinby g using other\nsort i j")
    assert_frame(stata, master.merge(using, on="g").sort_values(["i", "j"]))
    load(stata, master)
    stata("append using other other.dta")
    assert_frame(stata, pd.concat([master, using, using]))


def test_reshape(stata, seed):
    long = random_frame(seed).drop_duplicates(["g", "w"]).drop(columns="y")
    load(stata, long)
    stata("reshape wide x s, i(g) j(w)")
    wide = long.fillna({"g": np.inf}).pivot(index="g", columns="w")
    stacked = wide.stack(future_stack=True).reset_index().replace({"g": {np.inf: np.nan}})
    wide.columns = [f"{stub}{j:.0f}" for stub, j in wide.columns]
    assert_frame(stata, wide.reset_index().replace({"g": {np.inf: np.nan}}))
    stata("reshape long")
    assert_frame(stata, stacked)


GENERATED = {
    **{f"{name}(x)": name for name in ("mean", "median", "count", "min", "max")},
    "total(x)": "sum",
    "sd(x)": "std",
    "pctile(x), p(75)": percentile(0.75),
    "mdev(x)": lambda x: (x - x.mean()).abs().mean(),
    "mad(x)": lambda x: (x - x.median()).abs().median(),
    "std(x)": lambda x: (x - x.mean()) / x.std() if x.nunique() > 1 else np.nan,
    "total(x), missing": lambda x: x.sum(min_count=1),
    "rank(x)": lambda x: x.rank(),
    "rank(x), field": lambda x: x.rank(method="min", ascending=False),
    "rank(x), track": lambda x: x.rank(method="min"),
    "rank(x), unique": lambda x: x.rank(method="first"),
    "mode(x), maxmode": lambda x: x.mode().max(),
    "seq()": lambda x: np.arange(len(x)) + 1,
}


@pytest.mark.parametrize("prefixed", [False, True])
def test_egen_within_groups(stata, seed, prefixed):
    frame = random_frame(seed)
    load(stata, frame)
    frame = frame.sort_values("g", kind="stable") if prefixed else frame
    groups = frame[frame.w > 1].groupby("g", dropna=False).x
    for i, (typed, rule) in enumerate(GENERATED.items()):
        function, _, options = typed.partition(",")
        text = f"egen double v{i} = {function} if w > 1, {options}"
        stata(f"bysort g: {text}" if prefixed else f"{text} by(g)")
        assert_column(stata, f"v{i}", groups.transform(rule).reindex(frame.index))


def test_egen_across_rows_and_of_categories(stata, seed):
    frame = random_frame(seed)
    load(stata, frame)
    block = frame[["g", "x", "y"]]
    keys = frame[["g", "s"]].replace("", np.nan)
    expected = {
        "rowtotal(g x y)": block.sum(axis=1),
        "rowmean(g x y)": block.mean(axis=1),
        "rowsd(g x y)": block.std(axis=1),
        "rowmedian(g x y)": block.median(axis=1),
        "rowmin(g x y)": block.min(axis=1),
        "rowmax(g x y)": block.max(axis=1),
        "rowmiss(g x y)": block.isna().sum(axis=1),
        "rownonmiss(g x y)": block.count(axis=1),
        "rowfirst(g x y)": block.bfill(axis=1).g,
        "rowlast(g x y)": block.ffill(axis=1).y,
        "group(g s)": keys.groupby(["g", "s"]).ngroup() + 1,
        "group(g s), missing": frame.groupby(["g", "s"], dropna=False).ngroup() + 1,
        "tag(g s)": ~keys.duplicated() & keys.notna().all(axis=1),
        "cut(x), at(-1 0 1) icodes": pd.cut(frame.x, [-1, 0, 1], right=False, labels=False),
    }
    for i, (function, values) in enumerate(expected.items()):
        stata(f"egen double v{i} = {function}")
        assert_column(stata, f"v{i}", values)


def test_by(stata, seed):
    frame = random_frame(seed)
    load(stata, frame)
    stata(
        "bysort s g (y): generate n = _n\nby s g: generate size = _N\n"
        "by s g: generate double lag = x[_n-1]\nby s g: generate double running = sum(x)"
    )
    frame = frame.sort_values(["s", "g", "y"]).assign(filled=frame.x.fillna(0))
    groups = frame.groupby(["s", "g"], dropna=False)
    assert_column(stata, "n", groups.cumcount() + 1)
    assert_column(stata, "size", groups.x.transform("size"))
    assert_column(stata, "lag", groups.x.shift())
    assert_column(stata, "running", groups.filled.cumsum())
    stata("by s g: keep if _n == _N")
    assert_column(stata, "x", groups.tail(1).x)
