"""The columns of each table and the functions' number arguments, each with its meaning, its kind and its range.

A column's other names are in headers/names.toml, and any parser of its own is in values/column.py.
"""

from dataclasses import dataclass, replace
from enum import Enum
from functools import partial
from math import inf

from core.model.demand import CURVES


class Kind(Enum):
    TEXT = "text"
    CHOICE = "choice"
    NUMBER = "number"
    MONEY = "money"
    SHARE = "share"  # may be typed with a % sign
    RATE = "rate"  # a share, which above 1 must have its % sign
    PORTION = "portion"  # a share that cannot pass 100%, so that a bare 95 is a percentage
    DURATION = "duration"
    CREDIT = "credit"  # a duration, which above 3 must have its unit
    DATE = "date"


SHARES = (Kind.SHARE, Kind.RATE, Kind.PORTION)
TIMES = (Kind.DURATION, Kind.CREDIT)


@dataclass(frozen=True, eq=False)
class Field:
    name: str
    kind: Kind
    help: str
    least: float = 0.0
    most: float = inf
    positive: bool = False  # zero is not allowed
    yearly: bool = False  # a header such as "per week" rescales it
    choices: tuple[str, ...] = ()  # each a name, then any other spellings after |
    read_on_demand: bool = False  # read only by the functions that need it, so that a bad cell stops no other
    carried: bool = False  # its column goes along to the result even under its own name
    several: bool = False  # a table may have more than one such column, and all of them count


def _by_name(*fields: Field) -> dict[str, Field]:
    return {field.name: field for field in fields}


def _override(name: str, help: str) -> Field:
    """Make a column that only the forecast reads. It is kept as text, since exports use such headers for their own."""
    return Field(name, Kind.TEXT, help, read_on_demand=True, carried=True)


_ITEM = Field("item", Kind.TEXT, "The item's code or name, kept as text.")
_SUPPLIER = Field("supplier", Kind.TEXT, "Links the item to that supplier's terms.")
_FORMS = tuple(c.name + ("|power|constant elasticity" if c.name == "isoelastic" else "") for c in CURVES)

# fmt: off
ITEMS = _by_name(
    _ITEM,
    _SUPPLIER,
    Field("demand", Kind.NUMBER, "Units a year at today's price.", yearly=True),
    Field("price", Kind.MONEY, "Today's selling price. Without one, cost is minimised."),
    Field("elasticity", Kind.NUMBER, "Price elasticity at today's price, sign ignored. It frees the price.",
          least=-inf),
    Field("demand_form", Kind.CHOICE, "The shape of demand once the price is free; linear by default.",
          choices=_FORMS),
    Field("demand_scale", Kind.NUMBER, "The a of the demand curve, in units a year."),
    Field("price_response", Kind.NUMBER, "The b of the demand curve: how fast demand falls as price rises."),
    Field("min_price", Kind.MONEY, "The lowest that a free price may go."),
    Field("max_price", Kind.MONEY, "The highest that a free price may go.", positive=True),
    Field("unit_cost", Kind.MONEY, "What the supplier charges for one unit."),
    Field("order_cost", Kind.MONEY, "The fixed cost of placing and receiving one order."),
    Field("holding_cost", Kind.MONEY, "The cost of holding one unit for a year, interest aside.", yearly=True),
    Field("holding_rate", Kind.RATE, "The yearly cost of holding stock as a share of its unit cost, such as 25%.",
          yearly=True),
    Field("supplier_credit", Kind.CREDIT, "Time allowed to pay the supplier: years, or text such as 30 days, "
          "2/10 net 30 or net 30 EOM."),
    Field("customer_credit", Kind.CREDIT, "Time that customers are allowed to pay: years, or text such as 30 days."),
    Field("down_payment", Kind.SHARE, "The share of the price that customers pay at once, 0 to 1.", most=1),
    Field("credit_clock", Kind.CHOICE, "Whether customers' credit runs from each sale (the default) or from the "
          "delivery.", choices=("sale", "delivery")),
    Field("interest_earned", Kind.RATE, "Yearly interest earned on takings until the supplier is paid, such as 5%.",
          yearly=True),
    Field("interest_charged", Kind.RATE, "Yearly interest on stock held after the supplier is paid, such as 12%.",
          yearly=True),
    Field("interest_rate", Kind.RATE, "The yearly interest on your one account, in credit or overdrawn. It fills "
          "interest_earned and interest_charged.", yearly=True, carried=True),
    Field("interest_basis", Kind.CHOICE, "Whether interest is earned on the price (the default) or the cost of "
          "what is sold.", choices=("price", "cost")),
    Field("demand_trend", Kind.SHARE, "Yearly growth of demand within a cycle. It starts afresh with each order.",
          least=-inf, yearly=True),
    Field("decay_rate", Kind.SHARE, "The yearly rate at which stock spoils, such as 0.2.", yearly=True),
    Field("decay_growth", Kind.SHARE, "How much the decay rate rises for each year in stock."),
    Field("backorder_cost", Kind.MONEY, "The cost of keeping one unit of demand waiting for a year. Shortages are "
          "planned only where it is filled.", yearly=True),
    Field("backorder_share", Kind.SHARE, "The share of demand that waits during a shortage, 0 to 1; the rest is "
          "lost. 1 by default in a table.", most=1),
    Field("lost_sale_cost", Kind.MONEY, "The cost of losing one unit of demand, on top of its margin."),
    Field("min_order", Kind.NUMBER, "The smallest order allowed."),
    Field("max_order", Kind.NUMBER, "The largest order allowed.", positive=True),
    Field("case_pack", Kind.NUMBER, "Orders are a multiple of this many units; 1 gives whole units."),
    Field("max_cycle", Kind.DURATION, "Shelf life or planning horizon: the longest cycle. 10 years by default.",
          positive=True),
    Field("min_cycle", Kind.DURATION, "The shortest time between orders. Equal to max_cycle, it fixes the cycle."),
    Field("quantity", Kind.NUMBER, "Today's order size. The result then shows what the best plan gains."),
    Field("unit_space", Kind.NUMBER, "The room that one unit takes, for a cap on space."),
    Field("price_step", Kind.MONEY, "A free price moves in steps of this size, such as 0.05."),
    Field("price_ending", Kind.MONEY, "A free price ends in this, such as 0.99. The step is then 1, unless stated."),
    Field("tax_rate", Kind.PORTION, "The sales tax that selling prices include, going in and coming out.", most=1,
          carried=True),
    Field("pack_price", Kind.MONEY, "What the supplier charges for one case_pack, in place of unit_cost."),
    Field("units_priced", Kind.NUMBER, "How many units the unit_cost is for, such as 100.", carried=True),
    Field("currency", Kind.TEXT, "The currency of the row's cost.", carried=True),
    Field("line_cost", Kind.MONEY, "What it costs to have the item on a joint order.", read_on_demand=True),
    Field("lead_time", Kind.DURATION, "The time from order to delivery, with its unit.", read_on_demand=True),
    Field("on_hand", Kind.NUMBER, "Units in stock now. Below zero, they are owed to customers.", least=-inf,
          read_on_demand=True),
    Field("on_order", Kind.NUMBER, "Units ordered and not yet delivered. Several such columns add up.",
          read_on_demand=True, several=True),
    Field("demand_sd", Kind.NUMBER, "The standard deviation of a year's demand, or of the period that the header "
          "names.", yearly=True, read_on_demand=True),
    Field("service_level", Kind.PORTION, "The share of order cycles that should have no stock-out, such as 95%.",
          most=1, read_on_demand=True),
    Field("fill_rate", Kind.PORTION, "The share of units that should be served from stock, such as 98%; or best, for "
          "the stock at which one more unit costs what it saves.", most=1, read_on_demand=True),
    _override("season", "When the item sells, such as Sep-Dec, Christmas or Easter. Any other word is a category."),
    _override("sells_like", "Another item, a category or a word, whose season the item takes. A new item with no "
              "demand takes its level too."),
    _override("category", "A group whose items may share a season."),
    _override("sell_by", "The last day on which the item can be sold."),
    _override("uplift", "A planned change in sales, with its dates: +50% 2027-03-01 to 2027-03-14."),
    _override("leave_out", "Past days, with commas between, whose week or month of sales is not to be counted."),
)

_on_demand = partial(Field, read_on_demand=True, carried=True)
STOCK = _by_name(  # what else an export of stock may say
    _on_demand("committed", Kind.NUMBER, "Units promised to customers, or otherwise not free to sell. Several such "
               "columns add up.", least=-inf, several=True),
    _on_demand("available", Kind.NUMBER, "On hand less committed. Alone, it is on_hand.", least=-inf),
    _on_demand("projected", Kind.NUMBER, "On hand, less committed, plus on order.", least=-inf),
    _on_demand("due_date", Kind.DATE, "The day on which the row's on_order will come."),
    _on_demand("expires", Kind.DATE, "The row's stock cannot be sold after this day."),
    _on_demand("min_stock", Kind.NUMBER, "The least stock to keep: a floor under the reorder point."),
    _on_demand("their_reorder_point", Kind.NUMBER, "Another system's reorder point. It is shown, and not used.",
               least=-inf),
    _on_demand("active", Kind.TEXT, "No, or a word such as archived or service, for an item that is never ordered.",
               several=True),
    _on_demand("inactive", Kind.TEXT, "Yes for an item that is never ordered; the opposite of active.",
               several=True),
    _on_demand("location", Kind.TEXT, "The place, bin or batch that the row is for. An item's rows are added up.",
               several=True),
    _on_demand("preferred", Kind.TEXT, "Yes on the row of the supplier to buy from, where an item has several."),
    _on_demand("unit", Kind.TEXT, "The unit in which stock and demand are counted."),
    _on_demand("purchase_unit", Kind.TEXT, "The unit in which it is bought, such as dozen or box of 24."),
    _on_demand("supplier_item", Kind.TEXT, "The supplier's own code for the item, for the purchase order."),
    _on_demand("order_now", Kind.NUMBER, "Fixes the units on today's order; 0 leaves the item off."),
)
ITEMS |= STOCK

OPEN_ORDERS = _by_name(
    replace(_ITEM, help="The item that is on order."),
    Field("quantity", Kind.NUMBER, "What is still to come.", least=-inf),
    Field("due_date", Kind.DATE, "The day on which it is due.", several=True),
    Field("order", Kind.TEXT, "The number of the purchase order."),
    replace(_SUPPLIER, help="Whom it was ordered from."),
    Field("unit_cost", Kind.MONEY, "What one unit costs on that order."),
    Field("line_status", Kind.TEXT, "Lines that say closed, cancelled or draft do not count.", several=True),
    Field("ordered", Kind.NUMBER, "What was ordered, where the file does not say what is still to come.", least=-inf),
    _on_demand("received", Kind.NUMBER, "How much of that has come.", least=-inf),
    _on_demand("cancelled", Kind.NUMBER, "How much of that will not come."),
    Field("order_date", Kind.DATE, "The day of the order. It is never taken for the due date."),
    _on_demand("unit", Kind.TEXT, "The unit of the line's quantity and cost, such as dozen or case."),
    replace(ITEMS["currency"], help="The currency of the line's cost."),
)

TERMS = _by_name(
    Field("offer", Kind.TEXT, "The name of the offer that the row belongs to, for comparing."),
    replace(_ITEM, help="The item that the row is for. An item's own rows win over its supplier's."),
    replace(_SUPPLIER, help="The supplier whose items the row is for."),
    Field("from_quantity", Kind.NUMBER, "The order size at which the tier starts: 500, 500+, 500-999 or under 500."),
    Field("to_quantity", Kind.NUMBER, "The last order size in the tier, in a list that gives no starts."),
    Field("from_value", Kind.MONEY, "The order value, at list cost, at which the tier starts."),
    replace(ITEMS["unit_cost"], help="The unit cost in the tier."),
    Field("discount", Kind.RATE, "The share taken off the row's cost, or else off the item's.", most=1),
    Field("discount_amount", Kind.MONEY, "Money taken off the row's price."),
    Field("unit_freight", Kind.MONEY, "Freight on each unit, which is added to its price."),
    replace(ITEMS["supplier_credit"], help="The credit in the tier, as in the items table."),
    Field("discount_type", Kind.CHOICE, "all-units (the default), or incremental if only units past the threshold "
          "get its cost.", choices=("all-units|all|all unit", "incremental|marginal")),
    replace(ITEMS["pack_price"], help="The price of one case_pack. The row's thresholds then count packs too."),
    Field("price_unit", Kind.NUMBER, "How many units the price is for, such as 100."),
    replace(ITEMS["min_order"], help="The smallest order that the offer or tier allows."),
    replace(ITEMS["max_order"], help="The largest order that the offer allows."),
    replace(ITEMS["case_pack"], help="Orders on this offer or tier are a multiple of this many units."),
    replace(ITEMS["currency"], help="The currency of the row's prices."),
    Field("valid_from", Kind.DATE, "The first day on which the row holds."),
    Field("valid_to", Kind.DATE, "The last day on which the row holds."),
    Field("line_status", Kind.TEXT, "Rows that say expired, inactive or withdrawn are left out."),
    Field("order_cost", Kind.MONEY, "The cost of one whole order. If blank, the largest of its items'.",
          read_on_demand=True),
    Field("freight", Kind.MONEY, "Paid on each order below free_freight_from, or in this tier.", read_on_demand=True),
    Field("free_freight_from", Kind.MONEY, "The order value from which freight is free.", read_on_demand=True),
    Field("min_order_value", Kind.MONEY, "No order may be worth less.", read_on_demand=True),
    replace(ITEMS["lead_time"], help="The time from order to delivery, with its unit. An item's own wins."),
    Field("order_every", Kind.DURATION, "A fixed time between orders, with its unit.", positive=True,
          read_on_demand=True),
    Field("closed", Kind.TEXT, "When the supplier takes no orders, such as 2027-02-01 to 2027-02-21.",
          read_on_demand=True),
    STOCK["supplier_item"],
)

SALES = _by_name(
    replace(_ITEM, help="The item sold. Without this column, all rows are one item."),
    Field("price", Kind.MONEY, "The price of one unit."),
    Field("quantity", Kind.NUMBER, "Units sold. A return is negative.", least=-1e15, most=1e15),
    Field("date", Kind.DATE, "The day of the sale, or the week or month that the row is for."),
    Field("amount", Kind.MONEY, "What the row's units sold for, where there is no price.", least=-inf),
    Field("invoice", Kind.TEXT, "The number of the invoice or order. With it, rows are lines and need a date."),
    Field("line_status", Kind.TEXT, "Rows that say cancelled, void or draft are left out, as are purchases and "
          "transfers among sales. A credit note is a return."),
    Field("discount", Kind.RATE, "The share taken off an invoice line's price.", most=1, read_on_demand=True),
    Field("units_returned", Kind.NUMBER, "Units that came back, to be taken off the quantity.", least=-inf),
    Field("units_each", Kind.NUMBER, "How many units each one of the quantity is: 12, dozen, box of 6."),
    replace(ITEMS["currency"], help="The currency of the row's price or amount."),
    Field("cancelled_on", Kind.DATE, "The day on which the line was cancelled. A line that has one is no sale."),
    Field("days_out_of_stock", Kind.NUMBER, "The days of the row's period without stock. They are not counted.",
          most=366, read_on_demand=True),
    Field("days_in_stock", Kind.NUMBER, "The days of the row's period with stock.", most=366, read_on_demand=True),
    Field("in_stock", Kind.TEXT, "No, or 0, if the item was out of stock. That row's day or period is not counted."),
    Field("out_of_stock", Kind.TEXT, "Yes, or 1, if the item was out of stock; the opposite of in_stock."),
    Field("week_share", Kind.SHARE, "In weekly sums of invoice lines, the share of the week that the lines cover. "
          "Blank is all of it.", most=1, read_on_demand=True),
)

COSTS = ("unit_cost", "pack_price")  # the columns that may say what the supplier charges
INTEREST = ("interest_charged", "interest_earned")  # the columns that interest_rate fills
HOLDING = ("holding_cost", "holding_rate", *INTEREST, "interest_rate", "decay_rate", "decay_growth")

# Number arguments of the worksheet functions that are no table's column.
ARGUMENTS = ITEMS | _by_name(
    Field("price", Kind.MONEY, "The selling price."),
    Field("markup", Kind.SHARE, "The price as a multiple of the unit cost, such as 1.5."),
    Field("cycle", Kind.DURATION, "The time from one order to the next.", positive=True),
    Field("stock_time", Kind.DURATION, "The part of the cycle with stock on hand."),
    Field("shortage_time", Kind.DURATION, "The part of the cycle without stock."),
    Field("method", Kind.CHOICE, "exact (the default), or published for the objective behind the paper's tables.",
          choices=("exact", "published")),
    Field("discount", Kind.RATE, "The discount, such as 2%.", most=0.99),
    Field("discount_days", Kind.NUMBER, "Days within which payment earns the discount."),
    Field("net_days", Kind.NUMBER, "Days within which the full amount is due.", most=20_000),
    Field("extra_days", Kind.NUMBER, "More days of credit, to be valued as a discount.", most=1095),
    Field("compound", Kind.CHOICE, "TRUE for the compound yearly rate; simple by default.",
          choices=("false|0|no|simple", "true|1|yes|compound")),
    Field("budget", Kind.MONEY, "A cap on the total value of one order of each item."),
    Field("space", Kind.NUMBER, "A cap on the total room that one order of each item takes; needs a unit_space "
          "column."),
    Field("cash", Kind.MONEY, "The most that may fall due, on open orders and today's, within cash_days."),
    Field("cash_days", Kind.NUMBER, "The days that the cash limit covers; 30 by default.", most=730),
    Field("weeks", Kind.NUMBER, "How many weeks to cover.", least=1, most=520),
    Field("steps", Kind.SHARE, "The shares by which each input is moved; -20%, -10%, 10% and 20% by default.",
          least=-1),
    Field("points", Kind.NUMBER, "How many rows to give for each item, 3 to 1,000.", least=3, most=1000),
    Field("periods", Kind.NUMBER, "How many weeks or months to forecast; 13 by default.", least=1),
    Field("periods_per_year", Kind.NUMBER, "How many rows of sales make a year; 52 by default.", positive=True),
    Field("forecast", Kind.CHOICE, "seasonal (the default), or flat to order at the rate of the last 26 weeks.",
          choices=("seasonal|auto|on|yes|true", "flat|off|none|no|false")),
    Field("form", Kind.CHOICE, "linear, isoelastic or exponential; by default, the one that predicts best.",
          choices=("auto|best", *ITEMS["demand_form"].choices[1:])),
)
# fmt: on
