"""The pane round the real app, served by `tradecredit app` on its secure port."""

import socket
import sys

import pytest

from tests import office_js
from tests.chromium import App
from tests.helpers import records, table
from workbooks.app.office import install
from xlfuncs import PLAN_ORDERS

pytestmark = pytest.mark.slow

_ITEM = {
    "supplier": "Acme",
    "demand": 3650,
    "unit_cost": 8,
    "order_cost": 60,
    "holding_rate": 0.25,
    "lead_time": "9 days",
}
STOCK = table(
    *({"item": name, **_ITEM, "fill_rate": 0.95, "demand_sd": 90, "on_hand": 5} for name in ("00123", "=1+1"))
)


def test_a_sheet_goes_into_the_app_and_its_orders_come_back_as_new_sheets(window, made, tmp_path):
    app = App(tmp_path / "data")
    install.save_certificate(app.folder, made)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    start = f"from workbooks.app.office import manifest; manifest.PORT = {port}; import workbooks.__main__"
    app.command[:3] = [sys.executable, "-c", start]
    with app:
        window.new_page().goto(app.url)  # the plain port answers once both are open
        excel = office_js.Excel(window, port, app.token)
        stock = excel.add_sheet("Stock", STOCK)
        frame = excel.page.frame_locator("#app")
        frame.get_by_role("button", name="Use a sheet of this workbook").click()
        frame.get_by_role("dialog").get_by_role("button", name="Stock").click()
        frame.get_by_role("button", name="Write to new sheets").first.click()
        frame.get_by_text("Added the sheets").wait_for()
        sheets, in_cells = excel.sheets(), records(excel.call("PLAN_ORDERS", stock))
    assert sheets["Stock"] == STOCK
    for line, in_cell in zip(records(PLAN_ORDERS(STOCK)), in_cells, strict=True):
        assert line["to_order"] == in_cell["to_order"] > 0
        assert any(line["item"] in row and line["to_order"] in row for row in sheets["Acme"])
    assert not excel.errors
    assert "Traceback" not in app.log.read_text()
