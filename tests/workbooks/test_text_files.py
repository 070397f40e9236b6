"""The text reader. Expected cells are those that were written, or those that the `csv` module reads."""

import csv
import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.helpers import EXAMPLE, ROOT
from workbooks.cli import console
from workbooks.files import text
from workbooks.files.arrow_columns import TextColumn, parse
from xlfuncs.cells import Packed, coded
from xlfuncs.intake.settings import Settings


def read(data):
    return text.read_text(
        data.encode() if isinstance(data, str) else data, "in.csv", Settings().vocabulary("items"), None
    )


def cells(grid):
    return [list(column) for column in grid.columns]


NAMES = {
    "cp1251": "Кружка керамическая|Чайник стеклянный|Кабель USB",
    "koi8-r": "Кружка керамическая|Чайник стеклянный|Тарелка",
    "cp866": "Кружка керамическая|Чайник стеклянный|Тарелка",
    "gbk": "陶瓷马克杯|玻璃茶壶|USB数据线",
    "big5": "陶瓷馬克杯|玻璃茶壺|白色深盤",
    "shift_jis": "陶器のマグカップ|ボールペン|醤油",
    "euc_jp": "陶器のマグカップ|ボールペン|醤油",
    "euc_kr": "도자기 머그컵|유리 찻주전자|고추장 500g",
    "cp1253": "Κούπα κεραμική|Τσαγιέρα γυάλινη|Ελαιόλαδο",
    "cp1250": "Kubek duży|Łyżka stołowa|Talerz głęboki biały|Mąka pszenna",
}


@pytest.mark.parametrize("encoding", NAMES)
def test_a_legacy_code_page_is_read_as_such(encoding):
    names = [*map(str, range(3000)), *NAMES[encoding].split("|")]
    grid = read(("item,demand\n" + "".join(f"{name},5\n" for name in names)).encode(encoding))
    assert cells(grid)[0][1:] == names
    assert [fix.flag for fix in grid.notices[0].fixes] == ["encoding"]


WESTERN = (
    "Café|Thé|Pâté à l'ail|Größe|ÖL|Piña|Nº 5|AÇÃO|Coração|Øl|Rødgrød|þýðing|Jäätelö|Caffè|£5|½ in|20°C|µF|Ø 12|£££"
)


@pytest.mark.parametrize("names", [*WESTERN.split("|"), WESTERN])
def test_a_few_western_words_stay_western(names):
    grid = read(("item,demand\n" + "".join(f"{name},5\n" for name in names.split("|"))).encode("cp1252"))
    assert (cells(grid)[0][1:], grid.notices[0].fact("encoding")) == (names.split("|"), "Windows-1252")


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("first", ["Zeug", "item"])
@pytest.mark.parametrize("title", ["", "Items\nPrinted May 1, 2025\nby Sales, North\nPage 1, of 1\n"])
def test_the_separator_is_found_with_one_known_header_or_none(separator, first, title):
    rows = [[first, "Wieviel", "Wofür"], ["Mug, red", "1,5", "a;b"], ["Pot, big", "2,5", "c"], ["Pan, x", "3,5", "d"]]
    csv.writer(buffer := io.StringIO(), delimiter=separator).writerows(rows)
    assert [list(row) for row in zip(*cells(read(title + buffer.getvalue())), strict=True)][-4:] == rows


def test_a_shifted_row_is_a_fault_under_unknown_headers():
    assert list(read("Liste\nZeug,Wieviel\nA,5\nB,1,200\nC,7\n").faults) == [3]


def outcome(data, **sizes):
    with pytest.MonkeyPatch.context() as patch:
        for name, size in sizes.items():
            patch.setattr(text, name, size)
        try:
            grid = read(data)
        except ValueError as problem:
            return str(problem)
    return cells(grid), grid.faults


CELLS = ["", "1", "é", " a", '"b,c"', '" d"', '"e\nf"', '"g""h"', '""', "'=1", '="07"', '7" pot', ' "i"', "\ufeff"]
ROW = st.lists(st.sampled_from(CELLS[:9]), min_size=3, max_size=3) | st.lists(st.sampled_from(CELLS), max_size=5)


@settings(max_examples=300)
@given(st.lists(ROW, max_size=8), st.sampled_from(["\n", "\r\n", "\r"]), st.sampled_from(["", '"', '"x"y', "\n"]),
       st.integers(1, 40))  # fmt: skip
def test_large_and_small_files_are_read_alike(rows, line_end, last, block):
    data = line_end.join(["Stock list", "item,demand,price", *map(",".join, rows)]) + last
    assert outcome(data, LARGE=0, BLOCK=block) == outcome(data)


def test_arrow_itself_reads_ordinary_quotes_and_spaces():
    columns = parse(b'a, b,"c, ""d""\r\ne"\r\n\r\n1,,3', ",", 3)
    assert list(map(list, columns)) == [["a", "", "1"], ["b", "", ""], ['c, "d"\r\ne', "", "3"]]


def test_a_packed_column_is_like_a_list():
    values = ["h", "2", "", "1.5e3", "2", "é", "-.5 ", "+7"]
    column = TextColumn.joined([values[:3], values[3:4], values[4:]])
    for rows in (slice(None), slice(1, 5), slice(-2, None), slice(5, 2), slice(None, None, -2)):
        part = column[rows]
        assert (isinstance(part, Packed), list(part), part == values[rows]) == (True, values[rows], True)
        assert (part.coded()[0], list(part.coded()[1])) == (coded(values[rows])[0], list(coded(values[rows])[1]))
    assert (column[-1], column[np.int64(5)], column.numbers()) == ("+7", "é", None)
    np.testing.assert_array_equal(column[1:5].numbers(), [2, np.nan, 1500, 2])
    assert column[6:].numbers().tolist() == [-0.5, 7]
    assert [TextColumn.of([odd]).numbers() for odd in ("inf", "nan", "1_0", "0x10", "1e999", "1,5")] == [None] * 6


def test_a_large_file_is_planned_as_a_small_one_is_and_shows_progress(cli, monkeypatch):
    command = ["plan", EXAMPLE / "items.csv", "--terms", EXAMPLE / "terms.csv", "--sales", EXAMPLE / "sales.csv", "-o"]
    cli(*command, "small.json")
    monkeypatch.setattr(text, "LARGE", 0)
    monkeypatch.setattr(text, "BLOCK", 200)
    monkeypatch.setattr(console, "LONG_RUN", 2)
    lines = len((EXAMPLE / "items.csv").read_bytes().splitlines())
    assert f"read {lines} of {lines}" in cli(*command, "large.json")[2]
    assert Path("large.json").read_bytes() == Path("small.json").read_bytes()


@pytest.mark.parametrize("size, unloaded", [(text.LARGE, "pyarrow chardet xlsxwriter"), (0, "pandas")])
def test_libraries_load_only_when_they_are_needed(tmp_path, size, unloaded):
    script = (
        f"import sys, workbooks.cli, workbooks.files.text as text; text.LARGE = {size}\n"
        "workbooks.cli.main(sys.argv[1:]); print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, "plan", EXAMPLE / "items.csv", "-o", tmp_path / "out.csv"]
    loaded = subprocess.check_output(command, cwd=ROOT, text=True).split()
    assert (set(unloaded.split()) & set(loaded), "numpy" in loaded) == (set(), True)


def test_a_quote_after_a_backslash_need_not_be_doubled():
    grid = read('item,notes,demand\nA,"two\nlines",1\nB,"a 6\\" pot, tall",2\n')
    assert cells(grid)[1:] == [["notes", "two\nlines", 'a 6\\" pot, tall'], ["demand", "1", "2"]]
