"""The stock position as exports state it. Each expected figure is added up by hand from the table beside it."""

import numpy as np
import pytest

from tests.xlfuncs.intake.stock_helpers import SETTINGS, read, rows
from xlfuncs import PLAN_OPT, PLAN_ORDERS
from xlfuncs.intake.stock.units import units_in
from xlfuncs.intake.typed_values import check_value
from xlfuncs.notices import Audience
from xlfuncs.problems import Problems


@pytest.mark.parametrize(
    ("table", "on_hand_committed_coming"),
    [
        ("No.,Inventory,Qty. on Sales Order,Qty. on Purch. Order | A,30,45,7", (30, 45, 7)),
        ("Code,Stock,Qty Allocated,Reserved Stock,In Transit,On PO | A,30,4,5,6,9", (30, 9, 15)),
        ("SKU,On hand,Available | A,30,21", (30, 9, 0)),
        ("SKU,On hand,Committed,Available | A,30,9,21", (30, 9, 0)),
        ("SKU,On hand,Committed,Available | A,30,4,21", (30, 9, 0)),  # five more are held back
        ("SKU,Free Stock | A,21", (21, 0, 0)),
        ("SKU,Available,Committed | A,21,9", (21, 0, 0)),  # the nine are already off it
        ("Item No,In Stock,Committed,On Order,Available | A,30,9,50,71", (30, 9, 50)),
        ("Item No,In Stock,On Order,Available | A,30,50,71", (30, 9, 50)),
        ("Item Code,Actual Qty,Projected Qty | A,30,12", (30, 18, 0)),
        ("Item Code,Actual Qty,Projected Qty | A,30,42", (30, 0, 12)),
        ("SKU,Quantity On Hand,Incoming,Forecast Quantity | A,30,20,35", (30, 15, 20)),
        ("SKU,On hand,Outgoing,Incoming,Forecasted | A,30,15,20,35", (30, 15, 20)),
        ("Part,In Stock,Allocated to Sales Orders,Required for Sales Orders | A,30,5,8", (30, 8, 0)),
        ("SKU,Stock,Inbound,Inbound Working,Inbound Shipped | A,3,10,4,6 | B,3,2,2,0", (3, 0, 10)),
        ("SKU,Stock,On Order,Incoming | A,3,10,10 | B,3,2,2 | C,3,5,5", (3, 0, 10)),
        ("Artikelnummer,Bestand,Reserviert,Bestellt | A,30,2,8", (30, 2, 8)),
        ("SKU,Stock,Outgoing,Incoming | A,30,-4,- | B,1,0,2", (30, 4, 0)),
        ("SKU,Stock,Available | A,30,yes", (30, 0, 0)),
        ("Product Code,Qty On Hand,Allocated Qty,On Purchase | A,30,4,9", (30, 4, 9)),
        ("Part,On Hand,Allocated,Not Available,Available,Committed | A,30,8,3,19,5", (30, 11, 0)),  # 5 of the 8
        ("Item number,Physical inventory,Ordered in total,On order,Total available | A,30,50,9,71", (30, 9, 50)),
        ("SKU,Location,Stock | A,East,6 | A,West,7 | A,Total,13 | B,East,1", (13, 0, 0)),
        ("SKU,Location,Stock,On Order | A,All locations,13,20 | A,East,6, | A,West,7,", (13, 0, 20)),
        ("SKU,Location,Stock | A,All,13 | B,East,6 | B,West,7", (13, 0, 0)),
        ("SKU,Vendor,Stock,On Order | A,Ash,13,0 | A,Elm,13,20", (13, 0, 20)),
    ],
)
def test_the_position_counts_each_fact_once(table, on_hand_committed_coming):
    found = read(table)
    assert (found.figures[0], dict(found.position.doubts)) == (on_hand_committed_coming, {})


def test_columns_that_the_user_names_add_up():
    settings = [["Shop", "on_hand"], ["Shed", "on_hand"], ["For jobs", "committed"]]
    assert read("SKU,Shop,Shed,Reserved,For jobs | A,3,40,1,5", settings=settings).figures == [(43, 6, 0)]


def test_a_column_with_no_header_can_be_named_by_its_letter():
    assert read("SKU,Stock, | A,3,2", settings=[["column C", "committed"]]).figures == [(3, 2, 0)]


@pytest.mark.parametrize(
    ("table", "figures"),
    [
        ("SKU,Warehouse,Stock,Reserved | A,N,4,1 | B,N,9,0 | A,S,6,2", [(10, 3, 0), (9, 0, 0)]),
        ("SKU,Site,Bin,Stock | A,N,1,5 | A,N,2,5 | A,N,2,5", [(15, 0, 0)]),
        ("SKU,Lot No,Stock | A,L1,4 | ,L2,6 | B,L3,1 | ,L4,2", [(10, 0, 0), (3, 0, 0)]),
        ("SKU,Location,On hand | A,N,not stocked | A,S,6", [(6, 0, 0)]),
        ("SKU,Depot,Stock | A,N,4 | A,S,6 | Total,,10", [(10, 0, 0)]),
        (
            "SKU,Title,Location,Stock | ,Tee,N,1 | ,Tee,S,2 | ,Tee,N,10 | ,Tee,S,20 | C,Cap,N,5",
            [(3, 0, 0), (30, 0, 0), (5, 0, 0)],
        ),
        (
            "SKU,Store,Stock,On order | A,N,1,8 | A,S,1,8 | B,N,1,3 | B,S,1,3 | C,N,1,5 | C,S,1,5",
            [(2, 0, 8), (2, 0, 3), (2, 0, 5)],
        ),
    ],
)
def test_rows_for_each_place_are_one_item(table, figures):
    found = read(table)
    assert (found.figures, all(found.active)) == (figures, True)


def test_places_stay_apart_if_they_are_part_of_the_item():
    found = read("SKU,Warehouse,Stock | A,N,4 | A,S,6", settings=[["SKU", "item"], ["Warehouse", "item"]])
    assert (found.items, found.figures) == (["A / N", "A / S"], [(4, 0, 0), (6, 0, 0)])


def test_counts_on_several_days_are_not_added_up():
    assert len(read("Date,SKU,Store,Stock | 2027-01-01,A,N,4 | 2027-01-01,A,S,1 | 2027-02-01,A,N,6").records) == 3


@pytest.mark.parametrize(("second", "expected"), [(10, 520), (5, 780)])
def test_a_demand_for_each_place_adds_up_and_a_repeated_one_does_not(second, expected):
    found = read(f"SKU,Store,Stock,Weekly demand | A,N,1,10 | A,S,1,{second}")
    assert found.table.read()[0]["demand"].value[0] == expected


def test_a_table_under_our_own_names_keeps_a_row_for_each_shops_own_demand():
    assert len(read("item,location,on_hand,demand | A,N,1,100 | A,S,1,50").records) == 2


def test_repeated_rows_that_nothing_explains_are_pointed_out():
    found = read("SKU,Magazzino,Stock | A,Nord,4 | A,Sud,6")
    assert "--column Magazzino=location" in found.notices["rows_differ"].worded(Audience.TERMINAL)
    assert read("SKU,Magazzino,Stock | A,Nord,4 | A,Sud,6", settings=[["Magazzino", "location"]]).figures == [
        (10, 0, 0)
    ]


@pytest.mark.parametrize(
    ("table", "row", "remark"),
    [
        ("SKU,Vendor,Cost,Stock | A,Ash,5,8 | A,Birch,4,8", 1, "bought from Birch, the cheaper of its 2 suppliers"),
        ("SKU,Vendor,Cost,Stock | A,Ash,5,8 | ,Birch,4,", 1, "bought from Birch, the cheaper"),
        ("SKU,Vendor,Cost,Stock | A,Ash,0,8 | A,Birch,4,", 1, "bought from Birch, the first with a cost"),
        ("SKU,Vendor,Cost,Stock,Is Primary | A,Ash,4,8,no | A,Birch,5,8,yes", 1, "Birch, the preferred one"),
        ("SKU,Vendor,Preferred Vendor,Cost,Stock | A,Ash,Elm,4,8 | A,Elm,Elm,5,8", 1, "Elm, the preferred one"),
    ],
)
def test_one_of_two_suppliers_is_chosen_and_the_stock_counts_once(table, row, remark):
    found = read(table)
    assert (found.records, found.items, found.figures) == ([row], ["A"], [(8, 0, 0)])
    assert remark in found.position.remarks[row]


@pytest.mark.parametrize(
    ("header", "ordered", "never"),
    [
        ("Active Status", "Active", "Not-active"),
        ("Status", "draft", "archived"),
        ("Lifecycle", "Current", "Obsolete"),
        ("Status", "Active", "Discontinued - sell off"),
        ("Is Active", "1", "0"),
        ("Discontinued", "0", "1"),
        ("Purchasing Blocked", "FALSE", "TRUE"),
        ("Can be Purchased", "True", "False"),
        ("Track Inventory", "true", "false"),
        ("Item Type", "Inventory", "Non-inventory Part"),
        ("Product Type", "Candles", "Service"),
        ("Variant Inventory Tracker", "shopify", ""),
    ],
)
def test_what_is_never_ordered(header, ordered, never):
    found = read(f"SKU,{header},Stock | A,{ordered},0 | B,{never},0")
    assert (found.active, found.position.inactive_reason[1].startswith(header)) == ([True, False], True)


def test_an_item_that_is_not_counted_is_no_error_but_a_bad_count_is():
    found = read("SKU,Type,Stock | A,,Not tracked | B,Service, | C,Service,12 | D,,many")
    assert (found.active, list(found.position.problems)) == ([False, False, True, True], [3])


def test_minimum_stock_and_their_reorder_point_are_kept_apart():
    position = read("SKU,Stock,Min Stock Level,Reorder Level | A,1,15,40 | B,1,,").position
    assert (position.min_stock.tolist(), position.their_reorder_point[0]) == ([15, 0], 40)


def test_each_batch_keeps_its_expiry():
    batches = read(
        "SKU,Batch,Stock,Best Before | A,1,5,2027-02-27 | A,2,7,Mar 2027 | A,3,9, | B,4,0,2027-04-01 | B,5,2,0001-01-01"
    ).position.batches
    assert [part.tolist() for part in batches] == [[0, 0], [5, 7], [-2, 30]]


@pytest.mark.parametrize(
    ("bought", "stocked", "count"),
    [("Dozens", "Units", 12), ("Case (24)", "ea", 24), ("BX10", "", 10), ("6-pack", "Bottle", 6), ("Pairs", "pcs", 2),
     ("case of 6 (cs)", "each (ea)", 6),
     ("Box of 24", "Dozen", 2), ("kg", "KG", 1), ("Boxes", "box", 1), ("Each", "pcs", 1), ("kg", "", 1),
     ("Carton", "Each", np.nan)],
)  # fmt: skip
def test_units_of_measure(bought, stocked, count):
    assert units_in(bought, stocked) == pytest.approx(count, nan_ok=True)


def test_a_purchase_unit_needs_a_size():
    found = read(
        "SKU,Stock,UoM,Purchase UOM,UOM Conversion Factor | A,0,Nos,Box,20 | B,0,Nos,Dozen, | C,0,Nos,Box,"
        " | D,0,Nos,Nos,1"
    )
    assert found.position.purchase_unit.tolist() == ["Box", "Dozen", "", ""]
    assert (found.position.case_pack[1], list(found.position.doubts)) == (12, [2])
    assert found.notices["unsized_purchase_unit"].urgent


def test_a_spoiled_code_is_never_the_item():
    assert read("Item Code,Part Number,Stock | 5.06E+12,P1,1 | 5.06E+12,P2,1").items == ["P1", "P2"]
    assert read("SKU,Name,Stock | 5.06E+12,Jug,1 | 5.06E+12,Cup,1").items == ["Jug", "Cup"]


def test_a_header_on_several_rows():
    table = "Stock report | Item,Main store | ,Opening Balance,,Closing Balance | ,Quantity,Value,Quantity,Value"
    found = read(table + " | A,9,90,4,40 | B,1,10,2,20 | Grand Total,10,100,6,60")
    assert (found.items, found.figures, "may_change_orders" in found.notices) == (
        ["A", "B"],
        [(4, 0, 0), (2, 0, 0)],
        False,
    )


@pytest.mark.parametrize(
    "header",
    [
        "Qty held for repairs",
        "QuarantineStock",
        "units_on_layby",
        "Awaiting despatch",
        "Sperrbestand",
        "Par stock",
        "Reserved for new shop",
        "Blocked",
        "Min",
    ],
)
def test_the_net_warns_first_and_marks_the_lines(header):
    found = read(f"SKU,Stock,Colour,{header} | A,5,red,3 | B,5,blue,0")
    notice = found.notices["may_change_orders"]
    assert (notice.urgent, notice.place.header, list(found.position.doubts)) == (True, header, [0])
    for fix in notice.fixes:
        settled = read(f"SKU,Stock,{header} | A,5,3", settings=[[one.name, one.value] for one in (*fix.after, fix)])
        assert ("may_change_orders" in settled.notices, dict(settled.position.doubts)) == (False, {})


def test_the_net_names_a_long_header_whole():
    header = "Quantity set aside for the autumn trade fair and its samples"
    assert f"'{header}'" in read(f"SKU,Stock,{header} | A,5,3").notices["may_change_orders"].text(Audience.TERMINAL)


HARMLESS = """Opening Stock, Opening Stock Value, Inventory Account, Stock Value, Max Stock, On hand (new), Sort Order,
Inventory Asset, Days in stock, Stock Turnover, Quantity as-of Date, Last Order No, Qty Sold Last Year %, Unit Weight,
Preferred Stock Level, Units per pallet, afn-total-quantity, Min Cart Qty, Barcode Number, Variant Grams, Order Date,
In stock?, Backorders allowed?, use_config_min_qty, afn-researching-quantity, Desired Inventory Level"""


def test_harmless_columns_do_not_trip_the_net():
    headers = [header.strip() for header in HARMLESS.split(",")] + ["Qty on loan"]
    found = read(f"SKU,On hand (current),{','.join(headers)} | A,5,{'7,' * (len(headers) - 1)}0")
    assert "may_change_orders" not in found.notices


@pytest.mark.parametrize("header", ["Ordering Cost/Order ($)", "Cost / PO", "Cost per purchase order (USD)"])
def test_a_cost_for_each_order(header):
    items = rows(f"SKU,Annual demand,{header},Unit Cost | A,900,50,5")
    assert PLAN_OPT(items, None, "quantity", settings=[["holding_rate", "20%"]]) == pytest.approx(300)  # √(2·900·50/1)


def test_a_price_of_nothing_has_no_currency():
    found = read("SKU,Stock,Cost,Sale price | A,1,€4.00,$0.00 | B,1,€5.00,€9.00")
    assert found.inputs.currency == "EUR"


def test_typed_values_beat_the_file():
    typed = {
        "a": {"demand": "1,040", "min_stock": "6", "lead_time": "3 weeks"},
        "B": {"active": "yes"},
        "gone": {"demand": "1"},
    }
    table = "SKU,Store,Stock,Weekly demand,Blocked | A,N,1,10,no | A,S,2,5,no | B,N,3,7,yes | C,N,4,1,yes"
    found = read(table, item_values=typed, stock_changes={"A": (5, 2)})
    assert found.table.read()[0]["demand"].value[found.records] == pytest.approx([1040, 364, 52])
    assert (found.position.min_stock[0], found.active, found.figures[0]) == (6, [True, True, False], (8, 0, 2))
    assert found.table.read_on_demand("lead_time", Problems(4))[0] == pytest.approx(21 / 365)


@pytest.mark.parametrize("suppliers", [None, "Vendor,Shipping | Birch,9", "Vendor,Shipping | Ash,3 | Birch,9"])
def test_a_suppliers_typed_terms_need_no_row_of_its_own(suppliers):
    found = read("SKU,Vendor,Stock | A,Ash,1", suppliers=suppliers, supplier_values={"Ash": {"freight": "12"}})
    table = found.inputs.tables["suppliers"]
    assert table.read_on_demand("freight", Problems(table.size))[table.text("supplier").index("Ash")] == 12


def test_a_typed_value_is_checked():
    assert [check_value("lead_time", "2 weeks"), check_value("min_stock", "12")] == [None, None]
    assert ("write '14 days'" in check_value("lead_time", "14"), "zero or more" in check_value("min_stock", "-1")) == (
        True,
        True,
    )


def test_a_plan_merges_places_only_where_the_demand_is_the_whole_items():
    items = rows("SKU,Warehouse,Stock | A,N,4 | A,S,6")
    assert PLAN_OPT(items, None, "demand", settings=SETTINGS) == [[730], [None]]


@pytest.mark.parametrize("place", ["Damaged", "WH/Quarantine", "Scrap - AB", "Faulty goods"])
def test_stock_in_a_place_for_unsellable_goods_does_not_count(place):
    found = read(f"SKU,Warehouse,Stock,Available | A,Main,5,4 | A,{place},90,0 | B,{place},7,7")
    assert (found.figures, "unsellable_stock" in found.notices) == ([(5, 1, 0), (0, 0, 0)], True)


def test_an_empty_place_with_no_cost_does_not_hide_the_items_cost():
    found = read("SKU,Location,Stock,Average Cost | A,East,0,0 | A,West,5,3")
    assert found.table.read_on_demand("unit_cost", Problems(2))[found.records].tolist() == [3]


def test_an_item_is_inactive_from_the_day_on_which_it_was_discontinued():
    found = read("SKU,Stock,Discontinued | A,1, | B,1,2026-05-01 | C,1,2027-09-01 | D,1,1900-01-01")
    assert found.active == [True, False, True, True]
    in_a_sheet = [["SKU", "Stock", "Discontinued"], ["A", 1.0, None], ["B", 1.0, 46143.0]]
    assert PLAN_ORDERS(in_a_sheet, output="action", settings=SETTINGS)[-2:] == [["order"], ["inactive"]]


def test_what_the_buyer_states_counts_on_any_of_an_items_rows():
    items = rows("SKU,Bin,Stock,sell_by,order_now | A,1,0,, | A,2,0,2027-01-01, | B,1,0,,5 | B,2,0,,7")
    assert PLAN_ORDERS(items, output="to_order", settings=SETTINGS)[-4::2] == [[0], [12]]
