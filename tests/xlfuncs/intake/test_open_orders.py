"""Open orders as systems export them. Today is 1 March 2027, and each expected figure is worked out by hand."""

from math import isnan

import pytest

from tests.xlfuncs.intake.stock_helpers import read, rows
from xlfuncs.intake.headers.stock_rules import are_open_orders
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.tables.table import Table
from xlfuncs.notices import Audience, Refusal

ITEMS = "SKU,Name,Stock | JUG,Blue jug,4 | 0072,Lid,9"


def lines(found):
    """Return each delivery's item, quantity, days from today and order."""
    names, coming = found.table.text("item"), found.position.deliveries
    parts = zip(coming.row, coming.quantity, coming.due, coming.order, strict=True)
    return [(names[row], quantity, None if isnan(due) else due, order) for row, quantity, due, order in parts]


@pytest.mark.parametrize(
    "table",
    [
        "order,item,quantity,due_date | 81,JUG,30,2027-03-11",
        "Document No.,No.,Quantity,Outstanding Quantity,Requested Receipt Date,"
        "Promised Receipt Date,Expected Receipt Date"
        " | 81,JUG,50,30,2027-03-02,2027-03-05,2027-03-11",
        "Document No.,No.,Outstanding Qty,Expected Receipt Date,Promised Receipt Date | 81,JUG,30,,2027-03-11"
        " | 82,JUG,0,2027-03-02,",
        "Purchase Order Number,SKU,QuantityOrdered,QuantityCancelled,QuantityReceived,Delivery Date,"
        "Expected Arrival Date"
        " | 81,JUG,50,5,15,2027-03-02,2027-03-11",
        "PO #,Product,Qty,Qty Received,ETA | 81,Blue jug,50,20,11 Mar 2027 | 80,Blue jug,10,12,1 Feb 2027",
        "Purchasing Document,Material,Order Quantity,Still to be delivered (qty),Delivery Date"
        " | 81,JUG,50,30,11.03.2027",
        "DocNum,ItemCode,OpenQty,Row Status,Due Date | 81,JUG,30,O,2027-03-11 | 80,JUG,7,C,2027-03-11",
        "PO,Item,Qty,ETA,Date Received | 81,JUG,30,2027-03-11, | 80,JUG,7,2027-02-01,2027-02-03",
        "PO,Item,Qty,Qty Received,ETA,Date Received | 81,JUG,50,20,2027-03-11,2027-02-03",
        "PO,Item,Open Qty,ETA,Received On,Closed On | 81,JUG,30,2027-03-11,2027-02-03, | 80,JUG,7,,,2027-02-03",
        "PO,Item,Order Quantity,Receipt Quantity,Due,Status | 81,JUG,50,20,2027-03-11,Placed | 80,JUG,7,,,Parked",
        "PO,Item,Quantity,Closed,Expected | 81,jug,30,No,2027-03-11 | 80,JUG,7,Yes,2027-03-11",
        "PO,Item,Qty,Status,Due | 81,JUG,30,Partially Received,2027-03-11 | 1,JUG,7,Draft, | 2,JUG,7,RFQ Sent,"
        " | 3,JUG,7,Canceled,",
        "Order Reference,Status,Product,Quantity,Expected Arrival | 80,Cancelled,JUG,1,2027-03-04 | ,,JUG,2,"
        " | 81,Purchase Order,[0072] Lid,0,2027-03-11 | ,,[JUG] Blue jug,30,",
        ",Type,Date,Num,Name,Deliv Date,Qty,Rcv'd,Backordered | Inventory | JUG (Blue jug)"
        " | ,Purchase Order,02/20/2027,81,Ash,03/11/2027,50,20,30 | Total JUG,,,,,,50,20,30",
    ],
)
def test_thirty_jugs_come_in_ten_days(table):
    found = read(ITEMS, table)
    assert (lines(found), found.figures) == ([("JUG", 30, 10, "81")], [(4, 0, 30), (9, 0, 0)])
    assert not (
        found.position.problems or found.position.doubts or found.notices.keys() & {"unmatched_lines", "overdue"}
    )


@pytest.mark.parametrize(("stated", "total", "undated"), [(0, 30, 0), (30, 30, 0), (45, 45, 15)])
def test_on_order_and_the_lines_are_one_fact(stated, total, undated):
    position = read(f"SKU,Stock,On order | JUG,4,{stated}", "item,quantity,due_date | JUG,30,2027-03-11").position
    assert (position.on_order[0], position.undated[0]) == (total, undated)


def test_a_projected_quantity_already_holds_the_lines():
    assert read("SKU,Stock,Forecasted | JUG,4,24", "item,quantity,due_date | JUG,30,2027-03-11").figures == [
        (4, 10, 30)
    ]


def test_a_date_on_the_items_row_is_for_what_the_lines_do_not_hold():
    found = read("SKU,Stock,On order,ETA | JUG,4,45,2027-04-01", "item,quantity,due_date | JUG,30,2027-03-11")
    assert (lines(found), found.position.undated[0]) == ([("JUG", 30, 10, ""), ("JUG", 15, 31, "")], 0)


def test_late_undated_and_unmatched_lines_are_named():
    found = read(ITEMS, "order,item,quantity,due_date | P4,JUG,5,2027-02-24 | P5,72,6, | P6,VASE,7,2027-03-09")
    assert lines(found) == [("JUG", 5, -5, "P4"), ("0072", 6, None, "P5")]
    said = {code: notice.text(Audience.TERMINAL) for code, notice in found.notices.items()}
    assert ("overdue: P4." in said["overdue"], "'VASE'" in said["unmatched_lines"], "undated_lines" in said) == (
        True,
    ) * 3


def test_a_bad_line_stops_only_its_own_item():
    found = read(ITEMS, "item,quantity,due_date | JUG,lots,2027-03-11 | 0072,6,soon")
    assert "open_orders row 2: quantity: 'lots' is not a number" in found.position.problems[0]
    assert (lines(found), list(found.position.problems)) == ([("0072", 6, None, "")], [0])
    assert "'soon' is not a date" in found.position.doubts[1]


def test_lines_in_the_purchase_unit_are_counted_in_units_of_stock():
    items = "SKU,Stock,UOM,Purchase UOM,Case pack | JUG,4,EA,Case,6 | LID,0,EA,, | POT,0,EA,,"
    found = read(
        items,
        "SKU,Qty,UOM,Unit cost,ETA | JUG,5,CS,12,2027-03-11 | LID,2,Dozens,6,2027-03-11 | POT,3,Crate,9,2027-03-11",
    )
    coming = found.position.deliveries
    assert (coming.quantity.tolist(), coming.unit_cost.tolist(), list(found.position.doubts)) == (
        [30, 24, 3],
        [2, 0.5, 9],
        [2],
    )


def test_the_net_covers_the_lines_too():
    found = read(ITEMS, "SKU,Quantity,Qty at dock,ETA | JUG,30,10,2027-03-11 | 0072,5,0,2027-03-11")
    assert (found.notices["may_change_orders"].place.header, list(found.position.doubts)) == ("Qty at dock", [0])


@pytest.mark.parametrize(("billed", "warns"), [(10, False), (25, True)])
def test_a_bill_for_more_than_has_come_may_stand_for_a_receipt(billed, warns):
    found = read(ITEMS, f"SKU,QuantityOrdered,QuantityReceived,QuantityBilled,ETA | JUG,30,10,{billed},2027-03-11")
    assert ("may_change_orders" in found.notices) == warns


@pytest.mark.parametrize(
    ("table", "asked"),
    [
        ("SKU,Quantity,Landing | JUG,30,2027-03-11", "--column Landing=due_date"),
        ("SKU,Wanted,ETA | JUG,30,2027-03-11", "--column HEADER=quantity"),
        ("SKU,Quantity,ETA | JUG,30,03/04/2027", "--dates day-first"),
    ],
)
def test_what_is_unclear_is_asked(table, asked):
    with pytest.raises(Refusal) as refusal:
        read(ITEMS, table)
    assert asked in refusal.value.worded(Audience.TERMINAL)


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ("item,quantity,due_date", True),
        ("Order Date,Vendor,SKU,Qty,Delivery Date", True),
        ("Date,Num,Item,Qty,Rcv'd", True),
        ("Document No.,No.,Quantity,Outstanding Quantity", True),
        ("Order No,Order Date,SKU,Quantity,Delivery Date", False),
        ("Invoice No,Date,SKU,Quantity,Due Date", False),
        ("Document No.,Sell-to Customer No.,No.,Quantity,Outstanding Quantity", False),
        ("PO Number,Date,Vendor,SKU,Quantity", False),
    ],
)
def test_open_orders_are_told_from_sales(headers, expected):
    cells = ["2027-03-11" if "ate" in header else "5" for header in headers.split(",")]
    assert are_open_orders(Table.of([*rows(headers), cells], "file", "open_orders", Settings()).matching) == expected
