"""Each screen in Chromium. Its numbers are compared with the command line's, on the example shop."""

import io
import json
import re
from importlib import resources

import openpyxl
import pytest
from playwright.sync_api import expect
from pytest import approx

from tests.workbooks.app.buyer import number
from workbooks.app.loading import EXAMPLE, EXAMPLE_OFFERS

pytestmark = pytest.mark.slow

SCREENS = ("Orders", "Item", "On order", "Cash", "Suppliers", "Prices", "Replay", "Files")
COLUMN_CODE_OR_FLAG = re.compile(r"\b[a-z]+_[a-z_]+\b(?!\.csv)|(?<!\w)--[a-z]")


@pytest.fixture
def shop(buyer):
    buyer.press("Try the example shop")
    return buyer


@pytest.fixture
def command(cli, tmp_path):
    """Runs a command on the example shop, and returns its records."""

    def run(name, *flags):
        assert cli(name, "--settings", EXAMPLE, *flags, "-o", "out.json")[0] == 0
        return json.loads((tmp_path / "out.json").read_text())

    return run


def cells_of(workbook, sheet):
    return list(openpyxl.load_workbook(io.BytesIO(workbook))[sheet].values)


def check_the_look(buyer):
    """It has no serious fault of accessibility, fits 350 pixels, and shows no column code and no flag."""
    page = buyer.page
    if not page.evaluate("'axe' in window"):
        page.evaluate((resources.files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8"))
    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    page.wait_for_function("document.getAnimations().length === 0")
    faults = page.evaluate("axe.run({resultTypes: ['violations']})")["violations"]
    assert [(f["id"], f["nodes"][0]["html"]) for f in faults if f["impact"] in ("serious", "critical")] == []
    words = page.locator("body").inner_text()
    assert not COLUMN_CODE_OR_FLAG.findall(re.sub(r"\S*tradecredit\.sqlite", "", words))
    page.set_viewport_size({"width": 350, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 350")
    page.set_viewport_size({"width": 1400, "height": 900})


def test_every_empty_screen_says_what_to_do(buyer):
    check_the_look(buyer)
    for screen in SCREENS[:-1]:
        buyer.go(screen)
        expect(buyer.page.locator(".empty").get_by_role("button", name=re.compile("^Go to"))).to_be_visible()


def test_orders_are_the_command_lines(shop, command, cli, tmp_path):
    due = [row for row in command("orders") if row["to_order"]]
    totals = {row["supplier"]: row["order_total"] for row in due}
    assert number(shop.title.text_content().rpartition(" ")[2]) == approx(sum(totals.values()), abs=0.05)
    for supplier, total in totals.items():
        shop.supplier(supplier)
        wanted = {row["item"]: row["to_order"] for row in due if row["supplier"] == supplier}
        assert {row["Item"]: number(row["Order"]) for row in shop.table("Order to")} == wanted
        assert number(shop.figure("Total").text_content()) == approx(total, abs=0.02)
    cli("orders", "--settings", EXAMPLE, "-o", "out.xlsx")
    assert cells_of(shop.download("Save as Excel")[1], "All items") == cells_of(
        (tmp_path / "out.xlsx").read_bytes(), "All items"
    )
    check_the_look(shop)
    shop.button("Approve this order").click()
    expect(shop.dialog).to_be_visible()
    check_the_look(shop)


def test_an_item_shows_its_charts_and_keeps_its_overrides(shop, command):
    planned = max(command("orders"), key=lambda row: row["line_value"] or 0)
    shop.go("Item")
    check_the_look(shop)
    shop.press(planned["item"])
    shop.sees(f"Order {planned['to_order']:,.0f} today")
    for chart in ("Sales by the week", "Stock day by day"):
        expect(shop.page.get_by_role("img", name=chart).locator("canvas")).to_be_visible()
    check_the_look(shop)

    shop.fill({"Planned change": "lots"})
    shop.button("Save").click()
    expect(shop.page.get_by_label("Planned change")).to_have_attribute("aria-invalid", "true")
    expect(shop.page.get_by_label("Planned change")).to_be_focused()
    shop.fill({"Planned change": "", "Last selling day": "2026-12-01"}, "Save")  # before any delivery could come
    shop.sees("None to order today")

    shop.redrawing(shop.page.go_back)
    shop.page.get_by_role("searchbox").fill("Roastery")
    expect(shop.page.locator("tbody tr", has_not_text="Roastery")).to_have_count(0)
    shop.button("Tick all that are found").click()
    shop.button("Change the ticked items").click()
    shop.fill({"Sales a year": "5214"}, "Save", shop.dialog)
    shop.sees("Today's orders went from")
    expect(shop.page.get_by_role("searchbox")).to_have_value("Roastery")
    shop.page.reload()
    shop.wait()
    rows = {row["Item"]: row for row in shop.table("Items")}
    assert "Last selling day: 2026-12-01" in rows.pop(planned["item"])["You typed"]
    assert {row["Sells a week"] for row in rows.values() if row["Supplier"] == "Roastery"} == {"100"}


def test_on_order_lists_what_to_chase(shop):
    shop.press("See what is late")
    assert shop.table("Open orders")[0]["Where it stands"].startswith("Chase it: 7 days late")
    check_the_look(shop)


def test_cash_is_the_command_lines_and_a_limit_defers_lines(shop, command):
    payments = command("cash")
    shop.go("Cash")
    assert number(shop.title.text_content().split()[0]) == approx(sum(row["amount"] for row in payments), abs=1)
    assert [number(row["Amount"]) for row in shop.table("Payments")] == [row["amount"] for row in payments[:15]]
    limit = round(0.7 * sum(row["amount"] for row in payments if row["kind"] != "planned"))
    shop.fill({"The most you can pay": f"{limit:,}", "Within this many days": "90"}, "Set the limit")
    cut = {
        row["item"]: row["deferred"] for row in command("orders", "--cash", limit, "--cash-days", 90) if row["deferred"]
    }
    assert cut and {row["Item"]: number(row["Deferred"]) for row in shop.table("Deferred lines")} == cut
    check_the_look(shop)
    shop.press("Remove the limit")
    expect(shop.page.get_by_role("table", name="Deferred lines")).to_have_count(0)


def test_suppliers_show_what_to_ask_for_and_the_offers(shop, command):
    shop.go("Suppliers")
    expect(shop.page.get_by_role("table", name="Offers")).to_be_visible()
    best = max(command("breakeven", "--joint"), key=lambda row: row["gain"] or 0)
    first = shop.table("Worth asking for")[0]
    assert (first["Ask"], number(first["Gain a year"])) == (best["supplier"], round(best["gain"]))
    gains = [round(row["gain"]) for row in command("compare", "--joint", "--offers", EXAMPLE_OFFERS)]
    assert [number(row["Gain a year"]) for row in shop.table("Offers")] == gains
    check_the_look(shop)


def test_prices_are_the_command_lines(shop, command):
    shop.go("Prices")
    shop.page.evaluate("document.querySelector('details').open = true")
    shop.fill({"If a price rose 1%": "3"}, "Work out the prices")
    planned = {row["item"]: row for row in command("plan", "--set", "elasticity=3")}
    rows = shop.table("Prices")
    assert (
        len(rows) == len(planned)
        and number(rows[0]["Gain a year"]) == round(planned[rows[0]["Item"]]["yearly_gain"]) > 0
    )
    rows = [row for row in rows if planned[row["Item"]]["yearly_gain"] and row["Gain a year"]]
    assert [number(row["Best price"]) for row in rows] == approx(
        [planned[row["Item"]]["price"] for row in rows], abs=0.005
    )
    check_the_look(shop)


def test_the_replay_is_the_command_lines(shop, command):
    shop.go("Replay")
    shop.fill({"Weeks of stock": "6", "Weeks to replay": "10"}, "Replay it")
    costs = [round(row["cost"]) for row in command("replay", "--against", "6 weeks", "--weeks", 10)]
    assert [number(row["Cost in all"]) for row in shop.table("Rules")] == costs
    expect(shop.page.get_by_role("img", name="Stock on the shelf").locator("canvas")).to_be_visible()
    check_the_look(shop)


def test_long_work_shows_progress_and_does_not_freeze_the_page(shop):
    shop.go("Replay")
    shop.button("Replay it").click()
    expect(shop.page.get_by_role("progressbar", name="Progress")).to_have_attribute("value", re.compile(r"^0\.[0-4]"))
    shop.go("On order")
    expect(shop.page.get_by_role("progressbar", name="Progress")).to_be_hidden()


def test_the_example_leaves_nothing_in_the_buyers_own_store(shop):
    shop.go("Files")
    shop.press("See how it was read: Stock")
    check_the_look(shop)
    shop.go("Orders")
    shop.approve()
    shop.press("Leave it")
    shop.sees("Drop your exports here")
    shop.go("On order")
    shop.sees("Nothing is on order")
