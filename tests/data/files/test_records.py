import csv
import io

from hypothesis import given, settings
from hypothesis import strategies as st

from stcmd.data.files.records import Dialect, regular_columns, split_records


def rows_of(text):
    return [record.cells for record in split_records(text.encode(), Dialect()) if any(record.cells)]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(["a", ",", '"', " ", "\n", '"a,\n"', "a,a\n", '""']), max_size=9))
def test_the_fast_splitter_gives_what_the_plain_one_gives(pieces):
    text = "".join(pieces)
    if columns := regular_columns(text.encode(), Dialect(), 2):
        rows = zip(*(column.fill_null("").to_pylist() for column in columns), strict=True)
        assert [list(row) for row in rows if any(row)] == rows_of(text)


@given(st.lists(st.lists(st.text('a,"\n ', min_size=1), min_size=1), max_size=4))
def test_the_plain_splitter_reads_what_the_csv_module_writes(rows):
    written = io.StringIO()
    csv.writer(written, lineterminator="\n", quoting=csv.QUOTE_ALL).writerows(rows)
    assert rows_of(written.getvalue()) == rows


def test_ordinary_quoting_takes_the_fast_way():
    assert regular_columns(b'1,"a, ""b"""\n2,""\n', Dialect(), 2)[1].to_pylist() == ['a, "b"', None]
