import gzip
import struct
from dataclasses import replace

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stcmd.data.dataset import Dataset
from stcmd.data.files.dta_reader import read_dta
from stcmd.data.files.dta_writer import write_dta
from stcmd.data.missing import MISSING, MISSING_BY_NAME
from stcmd.data.storage import NUMERIC_TYPES
from stcmd.data.variable import Variable
from stcmd.errors import StataError

CODES = st.sampled_from(list(MISSING_BY_NAME.values()))
TEXTS = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=20)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("dta") / "data.dta"


def everything(data):
    columns = [
        (v.name, v.storage, v.format, v.label, v.value_label, v.read().tolist()) for v in data
    ]
    return columns, data.nobs, data.label, data.value_labels, data.characteristics, data.sorted_by


@st.composite
def datasets(draw, long_strings=True):
    rows = draw(st.integers(0, 6))
    data = Dataset(nobs=rows)
    storages = st.sampled_from([*NUMERIC_TYPES, "str", *["strL"] * long_strings])
    for place, storage in enumerate(draw(st.lists(storages, min_size=1, max_size=5))):
        if kind := NUMERIC_TYPES.get(storage):
            whole = st.integers(int(kind.lowest), int(kind.first_missing) - 1)
            cells = (whole if kind.is_integer else st.floats(-1e38, 1e38)) | CODES
        else:
            cells = TEXTS | st.just("a\0b") if storage == "strL" else TEXTS
        values = draw(st.lists(cells, min_size=rows, max_size=rows))
        values = np.array(values, dtype=float if kind else object)
        variable = Variable.of(f"é{place}", values, storage, draw(TEXTS))
        data.add(replace(variable, value_label="shared" if kind else ""))
    keys = st.integers(-(2**31) + 1, 2_147_483_620).map(float) | CODES
    data.value_labels = {"shared": draw(st.dictionaries(keys, TEXTS | st.just("same"), max_size=4))}
    data.characteristics = {"_dta": {"note0": "1", "note1": draw(TEXTS)}, "é0": {"unit": "kg"}}
    data.label = draw(TEXTS)
    return data


@pytest.mark.parametrize("release", [115, 117, 118, 119])
@given(source=st.data())
def test_a_round_trip_changes_nothing(path, release, source):
    data = source.draw(datasets(long_strings=release > 115))
    write_dta(data, path, release)
    assert everything(read_dta(path)) == everything(data)


@pytest.mark.parametrize("release", [115, 117, 118, 119])
def test_pandas_and_pyreadstat_read_what_we_write(path, release):
    long = "x" * (3000 if release > 115 else 200)
    data = Dataset(
        [
            replace(Variable.of("g", np.array([1, 2, 1.0]), "byte", "Group"), value_label="g"),
            Variable.of("x", np.array([0.1, np.nan, -3]), "double"),
            Variable.of("s", np.array([long, "", long], dtype=object)),
        ]
    )
    data.value_labels = {"g": {1.0: "one", 2.0: "two"}}
    write_dta(data, path, release)
    other, meta = pyreadstat.read_dta(path, apply_value_formats=True)
    assert meta.column_labels[0] == "Group"
    for frame in (pd.read_stata(path), other):
        assert list(frame["g"]) == ["one", "two", "one"]
        np.testing.assert_array_equal(frame["x"], [0.1, np.nan, -3])
        assert list(frame["s"]) == [long, "", long]


@pytest.mark.parametrize("order", ["little", "big"])
@pytest.mark.parametrize("release", [114, 117, 118, 119])
def test_we_read_what_pandas_writes(path, release, order):
    frame = pd.DataFrame(
        {"x": [1.5, np.nan], "n": np.int16([7, -300]), "g": pd.Categorical(["b", "a"])}
    )
    frame["s"] = ["Köln", ""]
    frame.to_stata(path, version=release, byteorder=order, write_index=False)
    data = read_dta(path)
    assert [v.read().tolist() for v in data] == [[1.5, MISSING], [7, -300], [1, 0], ["Köln", ""]]
    assert data.value_labels == {"g": {0: "a", 1: "b"}}
    assert data["s"].storage == "str5"  # the four bytes of Latin-1 take five in UTF-8


def old_file(release, order):
    """A byte, a double and a str3, laid out as the descriptions of releases 102 to 111 have it."""
    name, label = (33 if release >= 110 else 9), (81 if release >= 108 else 32)

    def padded(size, *texts):
        return b"".join(text.ljust(size, b"\0") for text in texts)

    raw = bytes([release, 1 if order == ">" else 2, 1, 0])
    raw += struct.pack(order + ("HH" if release == 102 else "HI"), 3, 2) + padded(label, b"Old")
    raw += bytes(18 if release >= 105 else 0)
    raw += bytes([251, 255, 3]) if release == 111 else b"bd" + bytes([127 + 3])
    raw += padded(name, b"b", b"d", b"s") + bytes(8)
    raw += padded(12 if release >= 105 else 7, b"%8.0g", b"%10.0g", b"%9s")
    raw += padded(name, b"yes", b"", b"") + padded(label, b"Gr\xf6\xdfe", b"", b"")
    raw += bytes({105: 3, 108: 3, 110: 5, 111: 5}.get(release, 0))
    missing_double = 2.0**333 if release <= 105 else MISSING
    raw += struct.pack(order + "bd3sbd3s", 126, 2.5, b"abc", 127, missing_double, b"\0xx")
    if release <= 105:
        return raw + struct.pack(order + "H10sh8s", 1, b"yes", 126, b"eightchr")
    table = struct.pack(order + "4i", 1, 9, 0, 126) + b"eightchr\0"
    return raw + struct.pack(order + "i", len(table)) + padded(name + 3, b"yes") + table


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("release", [102, 103, 104, 105, 108, 110, 111])
def test_old_releases(path, release, order):
    path.write_bytes(old_file(release, order))
    data = read_dta(path)
    assert [v.read().tolist() for v in data] == [[126, MISSING], [2.5, MISSING], ["abc", ""]]
    assert (data["b"].storage, data["b"].label, data.label) == ("int", "Größe", "Old")
    assert data.value_labels == {"yes": {126: "eightchr"}}
    if release > 110 or int(pd.__version__.split(".")[0]) >= 3:  # pandas 2 misreads the oldest
        assert pd.read_stata(path)["d"].isna().tolist() == [False, True]


def test_another_code_page_can_be_named(path):
    path.write_bytes(old_file(111, "<"))
    assert read_dta(path, encoding="cp1251")["b"].label == "GrцЯe"


def test_a_gzipped_file_is_unpacked(path):
    path.write_bytes(gzip.compress(old_file(111, "<")))
    assert read_dta(path).names == ["b", "d", "s"]


def test_many_variables_need_release_119(path):
    one = Variable.of("x", np.ones(1), "byte")
    write_dta(Dataset(replace(one, name=f"x{i}") for i in range(32_768)), path)
    assert b"<release>119" in path.read_bytes()[:40]
    assert len(read_dta(path).names) == 32_768


def test_nan_and_infinity_from_other_programs_are_missing(path):
    odd = np.array([np.nan, np.inf, -np.inf, 1])
    columns = [Variable("d", odd, "double", "%9.0g"), Variable("f", odd.astype("f4"), "float", "")]
    write_dta(Dataset(columns), path)
    assert [v.read().tolist() for v in read_dta(path)] == [[MISSING] * 3 + [1]] * 2


def test_a_sort_order_counts_only_as_far_as_it_is_true(path):
    data = Dataset([Variable.of("a", np.array([1, 1, 2])), Variable.of("b", np.array([2, 1, 3]))])
    data.sorted_by = ("a", "b")
    write_dta(data, path)
    assert read_dta(path).sorted_by == ("a",)


def test_bad_and_repeated_names_lose_no_variable(path):
    write_dta(Dataset(Variable.of(name, np.ones(1)) for name in ("a.b", "qq", "zz")), path)
    path.write_bytes(path.read_bytes().replace(b"zz\0", b"qq\0"))
    assert [(v.name, v.label) for v in read_dta(path)] == [("a_b", "a.b"), ("qq", ""), ("v3", "qq")]


def test_an_old_format_refuses_what_it_cannot_hold(path):
    with pytest.raises(StataError, match="over 244 bytes"):
        write_dta(Dataset([Variable.of("s", np.array(["x" * 245], dtype=object))]), path, 115)


def test_a_label_is_cut_between_characters_and_reported(path):
    assert write_dta(Dataset([Variable.of("x", np.ones(1), label="é" * 41)]), path, 117)
    assert read_dta(path)["x"].label == "é" * 40


def test_every_cut_off_file_is_refused(path):
    data = Dataset([Variable.of("s", np.array(["long"], dtype=object), "strL")])
    data.value_labels = {"a": {1.0: "one"}}
    write_dta(data, path)
    whole = path.read_bytes()
    for size in range(len(whole)):
        path.write_bytes(whole[:size])
        with pytest.raises(StataError, match="not Stata format"):
            read_dta(path)
