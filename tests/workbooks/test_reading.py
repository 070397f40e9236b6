"""Files as people save them give the clean file's result, or a message that names the cause."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.helpers import BASIC, EOQ, load_json, save_csv, save_xlsx, table
from workbooks.files import limits, package

HEADER = "item,demand,unit_cost,order_cost,holding_rate"
CLEAN = f"{HEADER}\nCafé,1200,8.00,60,0.25\n007,4800,8.00,60,0.25\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
RESULT = [("Café", approx(EOQ)), ("007", approx(2 * EOQ))]
ROWS = table(BASIC | {"item": "Café"}, BASIC | {"item": "007", "demand": 4800})


@pytest.fixture
def planned(cli):
    """(item, quantity or note) for each row of a file or of these bytes."""

    def run(source, *options):
        if isinstance(source, bytes | str):
            Path("in.csv").write_bytes(source.encode() if isinstance(source, str) else source)
        status, _, err = cli("plan", source if isinstance(source, Path) else "in.csv", *options, "-o", "out.json")
        assert status < 2, err
        return [(row["item"], row["quantity"] or row["note"]) for row in load_json("out.json")]

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(planned, encoding):
    assert planned(CLEAN.encode(encoding)) == RESULT


def test_another_code_page_is_named_or_noticed(planned, cli):
    assert planned(CLEAN.replace("Café", "Чай").encode("cp1251"), "--encoding", "cp1251")[0][0] == "Чай"
    assert (
        "read as Cyrillic (cp1251), not UTF-8. If its letters look wrong, give --encoding" in cli("plan", "in.csv")[2]
    )


def test_a_stray_byte_spoils_no_other_letter(planned):
    assert planned(CLEAN.replace("007", "Thé").encode().replace(b"Th", b"T\xff")) == [
        RESULT[0],
        ("T\ufffdé", RESULT[1][1]),
    ]


SAVED = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces after commas": CLEAN.replace(",", " , "),
    "decimal commas": EUROPEAN,
    "european thousands": EUROPEAN.replace("1200", "1.200").replace("4800", "4 800").replace("8,00", "8,00 €"),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "formatted": CLEAN.replace("1200", '"1,200"').replace("8.00", "$8.00").replace("0.25", "25%"),
    "title rows": f"Stock list, by item\nPrinted 1 May\n\n{CLEAN}",
    "blank rows": CLEAN.replace("\n", "\n,,,,\n\n"),
    "blank columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "total row": f"{CLEAN}Total,6000,,,\n",
    "total of every column": f"{CLEAN}Grand total,6000,16,120,0.5\n",
    "total with no label": f"{CLEAN},6000,16,120,0.5\n",
    "total and average": f"{CLEAN}Gesamt,6000,16,120,0.5\nAverage,3000,8,60,0.25\n",
    "repeated header": CLEAN.replace("\n007", f"\n{HEADER}\n007"),
    "guarded code": CLEAN.replace("007", '"=""007"""'),
}


@pytest.mark.parametrize("form", SAVED)
def test_text_as_people_save_it(planned, form):
    assert planned(SAVED[form]) == RESULT


def test_an_item_called_total_is_an_item_and_a_repeated_code_is_flagged(planned):
    assert planned(f"{CLEAN}Total,1200,8,60,0.25\n007,4800,8,60,0.25\n") == [*RESULT, ("Total", approx(EOQ)), RESULT[1]]
    assert ["more than one row" in row["note"] for row in load_json("out.json")] == [False, True, False, True]


def test_one_sum_by_chance_does_not_make_a_total(planned):
    assert planned(f"{CLEAN}Total 0% yoghurt,6000,2,60,0.25\n")[-1] == ("Total 0% yoghurt", approx(1200))


def test_a_cap_that_could_be_read_two_ways_is_refused(cli, planned):
    assert planned(CLEAN, "--budget", "1,500")[0][1] == approx(62.5)  # orders in the ratio 1 to 2, at 8 each
    assert "could be 1500 or 1.500" in cli("plan", "in.csv", "--budget", "1.500")[2]
    planned(EUROPEAN)
    assert "could be 1500 or 1.500" in cli("plan", "in.csv", "--budget", "1,500")[2]


@pytest.mark.parametrize("suffix", [None, *(pytest.param(kind, marks=pytest.mark.slow) for kind in ("xls", "ods"))])
def test_a_number_format_is_read_as_it_shows(planned, request, tmp_path, suffix):
    header = ["item", "demand", "unit_cost", "order_cost", "Holding rate %", "supplier_credit", "decay_rate"]
    rows = [[7, 1200, 8, 60, rate, 2, 0] for rate in (0.25, 25, 1.0, 25, 25)]
    book = openpyxl.load_workbook(path := save_xlsx(tmp_path / "in.xlsx", Items=[header, *rows]))
    for address, code in (
        ("A2", "000"),
        ("E2", "0%"),
        ("F2", '0 "days"'),
        ("E4", "0%"),
        ("C5", "0%"),
        ("G6", '"$"0.00'),
    ):
        book.active[address].number_format = code
    book.save(path)
    if suffix:
        request.getfixturevalue("calc").do(["open", path], ["save", path := path.with_suffix(f".{suffix}")])
    *good, (_, percent), (_, money) = planned(path)
    assert good == [("007", approx(EOQ)), ("7", approx(EOQ)), ("7", approx(EOQ / 2))]
    assert [row["supplier_credit"] for row in load_json("out.json")[:2]] == [2 / 365, 2]
    assert ("'800%' is a percentage" in percent, "is money" in money) == (True, True)


def test_a_number_that_could_be_read_two_ways_is_not_guessed(planned):
    text = f"{HEADER}\nA,1.200,8,60,25%\n".replace(",", ";")
    assert "could be 1200 or 1.200" in planned(text)[0][1]
    assert planned(text, "--decimal", ",") == [("A", approx(EOQ))]


def test_an_unquoted_thousands_separator_does_not_shift_the_columns(planned):
    (_, note), second = planned(CLEAN.replace("1200", "1,200"))
    assert ("more cells than the header" in note, second) == (True, RESULT[1])


def test_a_sheet_with_a_title_hidden_rows_and_merged_cells(planned):
    book = openpyxl.load_workbook(path := save_xlsx("in.xlsx", Stock=[["Stock list"], [], *ROWS, ["Total", 6000]]))
    for area in ("A1:E1", "C4:C5", "D4:D5"):
        book.active.merge_cells(area)
    book.active.row_dimensions[5].hidden = book.active.column_dimensions["C"].hidden = True
    book.create_sheet("Notes")["A1"] = "Ask about prices"
    book.save(path)
    assert planned(path) == RESULT


def test_formulas_with_no_saved_value_are_calculated(planned):
    rows = [ROWS[0], ROWS[1], ["007", "=B2*4", "=Rates!A1", 60, 0.25]]
    assert planned(save_xlsx("openpyxl.xlsx", Items=rows, Rates=[["=2*4"]])) == RESULT
    with xlsxwriter.Workbook("zeros.xlsx") as book:  # it saves 0 as each formula's value
        sheet = book.add_worksheet("Items")
        book.add_worksheet("Rates").write("A1", 8)
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    assert planned(Path("zeros.xlsx")) == RESULT


@pytest.mark.parametrize("cell", ["#N/A", "=VLOOKUP(1,A1:A2,1,FALSE)", "=NOSUCH(1)", "=[1]Other!A1"])
def test_an_error_in_an_optional_column_is_not_a_blank(planned, cell):
    (_, note), second = planned(save_xlsx("in.xlsx", Items=[[*ROWS[0], "moq"], [*ROWS[1], cell], ROWS[2]]))
    assert (note.startswith("moq (cell F2)"), second) == (True, RESULT[1])


@pytest.mark.parametrize("suffix", ["xls", "ods", "xlsx"])
def test_files_that_libreoffice_saved(planned, calc, suffix, tmp_path):
    rows = [[*ROWS[0], "moq"], ROWS[1], ["007", "=B2*4", 8, 60, 0.25], [*ROWS[1], "=1/0"]]
    calc.do(["open", save_xlsx(tmp_path / "in.xlsx", Items=rows)], ["save", saved := tmp_path / f"saved.{suffix}"])
    *good, (_, note) = planned(saved)
    assert (good, "is an error" in note) == (RESULT, True)


def zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def workbook(**cells):
    book, buffer = openpyxl.load_workbook(save_xlsx("base.xlsx", Items=ROWS)), io.BytesIO()
    for address, value in cells.items():
        book.active[address] = value
    book.save(buffer)
    return buffer.getvalue()


REFUSED = {
    "is empty": lambda: b"",
    "row 4 is a second header": lambda: f"{CLEAN}item,unit_cost,demand,order_cost,holding_rate\nC,8,9,60,0.2".encode(),
    "is damaged or is not a workbook": lambda: workbook()[:1500],
    "neither text nor a workbook": lambda: bytes(range(256)) * 9,
    "protected by a password": lambda: limits.OLE + bytes(600) + "EncryptedPackage".encode("utf-16-le"),
    "never closed": lambda: CLEAN.replace("Café", '"Café').encode(),
    "limit of 500 columns": lambda: workbook(XFD1048576="stray"),
    "limit of 40,000,000 cells": lambda: workbook(CZ1048576="stray"),
    "limit of 2,000,000 rows": lambda: CLEAN.encode() + b"x\n" * 2_000_100,
    "10,000 parts": lambda: zipped(dict.fromkeys(map(str, range(10_001)), b"")),
    "Save it as .xlsx": lambda: zipped({"_rels/.rels": '<a><b Type="/officeDocument" Target="xl/workbook.bin"/></a>'}),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(cli, words):
    Path("in.xlsx").write_bytes(REFUSED[words]())
    status, _, err = cli("plan", "in.xlsx", "-o", "out.csv")
    assert (status, words in err, Path("out.csv").exists()) == (2, True, False), err


def test_limits_on_size_and_tiers(cli, monkeypatch):
    terms = save_csv("terms.csv", [["from_quantity", "unit_cost"], *([n, 8] for n in range(201))])
    assert "more than 200 tiers" in cli("plan", save_csv("in.csv", ROWS), "--terms", terms)[2]
    monkeypatch.setattr(package, "MAX_UNPACKED", 2 * limits.MB)
    Path("bomb.xlsx").write_bytes(zipped({"a": bytes(3 * limits.MB)}))
    assert "unpacks to more than the limit of 2 MB" in cli("plan", "bomb.xlsx")[2]
    monkeypatch.setattr(limits, "MAX_BYTES", 10)
    assert "larger than the limit" in cli("plan", "in.csv")[2]


def test_a_sheet_is_measured_before_it_is_held(cli, monkeypatch):
    with zipfile.ZipFile(io.BytesIO(workbook(G1="=1+1"))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    endless = parts[sheet].replace(b"</sheetData>", b"<row><c><v>1</v></c></row>" * 2_100_000 + b"</sheetData>")
    Path("in.xlsx").write_bytes(zipped(parts | {sheet: endless}))
    assert "limit of 2,000,000 rows" in cli("plan", "in.xlsx")[2]
    monkeypatch.setattr(package, "MAX_TREE", limits.MB)
    assert "sheet past the limit of 1 MB" in cli("recalc", "in.xlsx", "-o", "out.xlsx")[2]


def test_which_sheet_is_never_guessed(cli):
    assert "Name the one to use 'Items'" in cli("plan", save_xlsx("in.xlsx", May=ROWS, June=ROWS))[2]


@given(st.lists(st.tuples(st.integers(0, len(CLEAN)), st.sampled_from([*'",;\n\r\x00 .é', "sep=;\n"])), max_size=6))
def test_any_damage_to_a_text_file_gives_rows_or_a_message(cli, edits):
    text = CLEAN
    for place, piece in edits:
        text = text[:place] + piece + text[place:]
    Path("in.csv").write_text(text, "utf-8", newline="")
    status, out, err = cli("plan", "in.csv")
    assert ("in.csv" in err) if status == 2 else ("status" in out)


def formatted(path, rows, **codes):
    book = openpyxl.load_workbook(save_xlsx(path, Sheet=rows))
    for address, code in codes.items():
        book.active[address].number_format = code
    book.save(path)
    return path


def test_a_number_format_may_hold_a_period_or_what_a_price_is_for(planned, tmp_path):
    rows = [["item", "demand", "unit_cost", "order_cost", "holding_rate"], ["A", 100, 800, 60, 0.0625]]
    path = formatted(tmp_path / "in.xlsx", rows, B2='0 "/month"', C2='"$"0.00 "per 100"', E2='0.00% "a quarter"')
    assert planned(path) == [("A", approx(EOQ))]


def test_formats_count_in_columns_that_run_across(cli, tmp_path):
    """30% off 8 from 900 units is worth taking."""
    (tmp_path / "in.csv").write_text(CLEAN)
    formatted(tmp_path / "terms.xlsx", [["Item", "1+", "900+"], ["Café", 0, 0.3]], B2="0%", C2="0%")
    assert cli("plan", "in.csv", "--terms", "terms.xlsx", "-o", "out.json")[0] == 0
    assert [load_json("out.json")[0][name] for name in ("quantity", "unit_cost")] == approx([900, 5.6])
    formatted(tmp_path / "sales.xlsx", [["SKU", "Jan", "Feb"], ["A", 80, 96]], B2='"$"0', C2='"$"0')
    status, _, said = cli("fit", "sales.xlsx")
    assert status == 2 and "has money under 'Jan', 'Feb'" in said
