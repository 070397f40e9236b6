"""Loading files, answering questions and typing quantities, in Chromium.

Both items sell 10 a day at a cost of 8, and have run down to their reorder point. Sharing an order cost of 60, at
25% a year, each is ordered in sqrt(2 × 3650 × 60 / (2 × 2)) = 331 units.
"""

import csv
import datetime as dt
import io
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.workbooks.app.buyer import number

pytestmark = pytest.mark.slow

STOCK = "SKU,Vendor,Annual demand,Cost,Lead Time,On Hand\nB1,Acme,3650,8,9 days,90\nB2,Acme,3650,8,9 days,90\n"
COSTS = {"What does one order cost you?": "60", "What does a year on the shelf cost?": "25%"}


def start(buyer, files=None):
    buyer.load(files or {"stock.csv": STOCK})
    buyer.fill(COSTS, "Continue")


def quantities(buyer):
    return {row["Item"]: number(row["Order"]) for row in buyer.table("Order to")}


def test_a_typed_quantity_stays_moves_no_other_line_and_can_be_undone(buyer):
    start(buyer)
    advised = quantities(buyer)
    assert advised == pytest.approx({"B1": 331, "B2": 331}, abs=1)
    buyer.type_quantity("B1", "10000")
    buyer.sees("Is 10,000 meant?")
    buyer.type_quantity("B1", "1,000")
    expect(buyer.figure("Total")).to_have_text(f"{8 * (1000 + advised['B2']):,.2f}")
    expect(buyer.quantity("B2")).to_be_focused()

    buyer.type_quantity("B2", "ten")
    expect(buyer.quantity("B2")).to_have_attribute("aria-invalid", "true")
    buyer.button("Approve this order").click()
    buyer.sees("Mend the one that is marked")

    buyer.page.reload()
    buyer.wait()
    assert quantities(buyer) == advised | {"B1": 1000}
    buyer.button("Undo: Order: B1").click()
    expect(buyer.figure("Total")).to_have_text(f"{8 * sum(advised.values()):,.2f}")
    assert quantities(buyer) == advised

    buyer.quantity("B1").fill("0")  # the click on Approve is what ends the typing
    buyer.button("Approve this order").click(delay=400)
    buyer.press("Approve", buyer.dialog)
    assert [row["item"] for row in csv.DictReader(io.StringIO(buyer.download(".csv")[1].decode()))] == ["B2"]
    expect(buyer.title).to_have_text("Today's orders are all approved")


def test_typed_terms_give_the_distance_to_free_freight_and_one_button_tops_up(buyer):
    start(buyer)
    buyer.go("Suppliers")
    buyer.button("Change: Acme").click()
    buyer.fill({"Freight on an order": "5", "Free freight from": "a lot"}, within=buyer.dialog)
    buyer.button("Save", buyer.dialog).click()
    expect(buyer.page.get_by_label("Free freight from")).to_have_attribute("aria-invalid", "true")
    buyer.fill({"Free freight from": "9000", "Minimum order": "1000", "Payment terms": "net 30"}, "Save", buyer.dialog)
    assert [buyer.table("Suppliers' terms")[0][name] for name in ("Minimum", "Free from")] == ["1,000", "9,000"]

    buyer.go("Orders")
    buyer.type_quantity("B1", "100")
    buyer.sees(f"Free freight from 9,000: {9000 - 8 * (100 + quantities(buyer)['B2']):,.2f} to go")
    buyer.sees("Minimum order 1,000: reached")
    buyer.button(re.compile("^Top up")).click()
    expect(buyer.figure("Total")).to_have_text("9,000.00")
    expect(buyer.quantity("B2")).to_have_value("1,025")  # 9000 / 8 - 100


def test_a_deposit_on_an_approved_order_still_counts_against_the_cash_limit(buyer):
    suppliers = "Vendor,Payment Terms\nAcme,cash in advance\nBolt,cash in advance\n"
    start(buyer, {"stock.csv": STOCK.replace("B2,Acme", "B2,Bolt"), "suppliers.csv": suppliers})
    buyer.go("Cash")
    buyer.sees("take 7,488.00 within 30 days")  # alone, each is ordered in 468
    buyer.fill({"The most you can pay": "5000"}, "Set the limit")
    buyer.go("Orders")
    first = number(buyer.figure("Total").text_content())
    buyer.approve()
    buyer.press("Next: Bolt")
    assert 0 < number(buyer.figure("Total").text_content()) <= 5000 - first
    buyer.go("On order")
    buyer.press("PO-0001")
    buyer.button("Change the date").click()
    buyer.fill({"New date": str(dt.date.today() + dt.timedelta(40))}, "Save the date", buyer.dialog)
    buyer.go("Cash")
    buyer.sees(f"Orders already sent account for {first:,.2f}")


def test_an_order_can_be_approved_by_keyboard_alone(buyer):
    def tab_to(name):
        for _ in range(40):
            buyer.page.keyboard.press("Tab")
            if buyer.page.evaluate("(e => e.ariaLabel ?? e.lastChild?.textContent)(document.activeElement)") == name:
                return
        pytest.fail(f"Tab does not reach {name}")

    start(buyer)
    tab_to("Order: B1")
    buyer.page.keyboard.type("50\n25\n")
    expect(buyer.figure("Total")).to_have_text("600.00")
    tab_to("Approve this order")
    buyer.page.keyboard.press("Enter")
    expect(buyer.dialog).to_be_visible()
    tab_to("Approve")
    buyer.page.keyboard.press("Enter")
    expect(buyer.button("E-mail draft")).to_be_focused()


def test_answers_are_remembered_for_next_weeks_files(buyer):
    odd = "SKU,Vendor,Annual demand,Cost,Lead Time,Shelf A,On Hand,Qty Parked\nB1,Acme,3650,8,9 days,500,{},40\n"
    buyer.load({"stock.csv": odd.format(100)})
    buyer.fill(COSTS | {"What does a year on the shelf cost?": "a lot"})
    buyer.button("Continue").click()
    expect(buyer.page.get_by_label("What does a year on the shelf cost?")).to_have_attribute("aria-invalid", "true")
    buyer.fill(COSTS, "Continue")
    buyer.page.get_by_label("Read 'Qty Parked' as committed").check()  # what the command only warns of is asked
    buyer.press("Continue")
    expect(buyer.title).to_contain_text("1 order to send today")  # 100 - 40 is under 90

    buyer.load({"next week.csv": odd.format(120)})
    expect(buyer.title).to_contain_text("1 order to send today")
    buyer.go("Files")
    buyer.press("See how it was read: Stock")
    buyer.sees("500")
    buyer.redrawing(lambda: buyer.page.get_by_label("Read Shelf A as").select_option(label="On order"))
    buyer.go("Orders")
    expect(buyer.title).to_have_text("Nothing to order today")


def test_a_bad_file_gets_a_message_and_the_earlier_data_stays(buyer):
    start(buyer)
    headline = buyer.title.text_content()
    buyer.go("Files")
    for name, data, message in (
        ("broken.xlsx", b"PK\x03\x04 cut short", "broken.xlsx is damaged"),
        ("empty.csv", b"", "empty.csv is empty"),
        ("bare.csv", STOCK.splitlines()[0], "bare.csv has a header but no items"),
        ("wide.csv", "SKU,On Hand" + ",x" * 20_000 + "\nB1,5\n", "more than the limit"),
    ):
        buyer.choose({name: data}, "Replace: Stock")
        expect(buyer.page.get_by_role("alert").filter(has_text="earlier data")).to_contain_text(
            message, ignore_case=True
        )
    megabytes = "Array(401).fill(new Blob([new ArrayBuffer(2 ** 20)]))"
    buyer.page.evaluate(f"tradecredit.send([new File({megabytes}, 'huge.csv')])")
    buyer.sees("huge.csv is larger than the limit of 400 MB")
    buyer.choose({"list.csv": "SKU,Title\nB1,Beans\n"})
    buyer.sees("What does each file hold?")
    buyer.button("Cancel").click()
    buyer.go("Orders")
    expect(buyer.title).to_have_text(headline)


def test_a_few_weeks_of_sales_do_not_replace_the_history_unasked(buyer):
    lines = [f"B1,2026-{month:02}-{day:02},10\n" for month in range(1, 10) for day in range(1, 29)]
    start(buyer, {"stock.csv": STOCK, "sales.csv": "SKU,Date,Quantity\n" + "".join(lines)})
    buyer.go("Files")
    buyer.choose({"last week.csv": "SKU,Date,Quantity\n" + "".join(lines[-7:])})
    buyer.sees("last week.csv is far smaller than sales.csv")
    buyer.button("Keep the earlier one").click()
    buyer.go("Files")
    buyer.sees("Sales: sales.csv")


def test_a_dropped_file_is_read_and_its_bad_cell_is_pointed_at(buyer):
    drop = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "stock.csv"));
        document.querySelector("h1").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    buyer.redrawing(lambda: buyer.page.evaluate(drop, STOCK + "B3,Acme,3650,eight,9 days,90\n"))
    buyer.fill(COSTS, "Continue")
    buyer.button("See why").click()
    buyer.sees("Row 4 of stock.csv")
    (row,) = buyer.table("Items that could not be planned")
    assert "Cost" in row["What is wrong"] and "eight" in row["What is wrong"]
    assert list(quantities(buyer)) == ["B1", "B2"]


def test_markup_and_formulas_stay_text_everywhere(buyer):
    item, supplier = "=HYPERLINK(1)", "<img src=x onerror=alert(1)>{{7*7}}`${a}`"
    name = "</script><b id=injected>Bold</b>"
    stock = f"SKU,Title,Vendor,Cost,Price,Lead Time,On Hand,{name}\n{item},{name},{supplier},8,12,9 days,0,{name}\n"
    sales = "SKU,Date,Quantity\n" + "".join(
        f"{item},2026-{month:02}-{day:02},70\n" for month in range(1, 10) for day in (1, 8, 15, 22)
    )
    buyer.load({"<i id=injected>.csv": stock, "sales.csv": sales})
    buyer.fill(COSTS, "Continue")
    buyer.set_day("2026-09-28")
    buyer.go("Orders")
    for words in (item, supplier, name):
        buyer.sees(words)
    workbook = openpyxl.load_workbook(io.BytesIO(buyer.download("Save as Excel")[1]))
    assert {cell.data_type for sheet in workbook for row in sheet for cell in row if cell.value == item} == {"s"}
    buyer.approve(**{"company's name": name})
    file_name, lines = buyer.download(".csv")
    assert not set("<>/") & set(file_name) and f",'{item},".encode() in lines
    buyer.go("On order")
    assert f",'{item},".encode() in buyer.download("Save as .csv")[1]
    buyer.go("Item")
    assert buyer.table("Items")[0]["Coming"]  # the order found its item again
    buyer.press(item)
    buyer.page.get_by_role("img", name="Sales by the week").hover()
    for screen in ("Cash", "Suppliers", "Prices", "On order", "Files"):
        assert buyer.page.locator("#injected, img").count() == 0
        buyer.go(screen)
    buyer.sees("<i id=injected>.csv")
    assert buyer.page.locator("#injected, img").count() == 0
