"""The four papers' examples and tables. docs/mathematics/errata.md gives the citations.

`printed_` columns are the authors' figures. `exact_` columns were recomputed from the equations of
docs/mathematics/model.md by a program other than this one. `misprinted` names the printed figures that are wrong.
Other columns override the example's inputs.
"""

import csv
from pathlib import Path

# Shinn (2021)
CREDITBREAK = {
    "demand_scale": 10000, "price_response": 1250, "unit_cost": 3, "order_cost": 50, "holding_cost": 0.1,
    "interest_earned": 0.1, "interest_charged": 0.15, "schedule": [[0, 0.1], [1500, 0.2], [3000, 0.3]],
}  # fmt: skip
# Shah, Patel and Shah (2014)
TWOLEVEL = {
    "demand_scale": 10000, "demand_trend": 0.1, "price_response": 1.2, "unit_cost": 6, "order_cost": 50,
    "holding_cost": 2.5, "decay_rate": 0.2, "interest_earned": 0.1, "interest_charged": 0.15, "supplier_credit": 0.8,
    "customer_credit": 0.3,
}  # fmt: skip
# Manju Priya and Michael Rosario (2017)
PARTIALCREDIT = {
    "demand_scale": 1000, "price_response": 1, "unit_cost": 400, "markup": 1.5, "order_cost": 1000, "holding_cost": 50,
    "backorder_cost": 200, "interest_earned": 0.09, "interest_charged": 0.13, "supplier_credit": 0.25,
    "customer_credit": 0.15, "down_payment": 0.5,
}  # fmt: skip
# Singh and Singh (2018)
QTYDISCOUNT = {
    "demand_scale": 1600, "price_response": 0.9, "order_cost": 250, "holding_cost": 0.35, "holding_rate": 0.02,
    "decay_rate": 0.005, "decay_growth": 0.02, "backorder_share": 0.5, "backorder_cost": 2, "lost_sale_cost": 15,
    "schedule": [[0, 4], [80, 3], [160, 2]],
}  # fmt: skip

# How far a correct printed figure may be from the exact one, given the papers' rounding.
TOLERANCES = {
    "creditbreak": {"price": 0.01, "cycle": 0.006, "profit": 0.6},
    "twolevel": {"price": 0.006, "cycle": 0.01, "profit": 0.006, "quantity": 0.006},
    "partialcredit": {"stock_time": 0.00011, "shortage_time": 0.00011, "quantity": 0.1, "relevant_cost": 0.1},
    "qtydiscount": {"stock_time": 0.01, "price": 0.002, "quantity": 0.05, "profit": 0.002},
}


def _value(text):
    return text if text[0].isalpha() else float(text)


def rows(paper):
    with (Path(__file__).parent / f"{paper}.csv").open(newline="") as file:
        for line in csv.DictReader(file):
            row = {"source": line.pop("source"), "misprinted": line.pop("misprinted").split(), "paper": paper}
            row |= {"inputs": {}, "printed": {}, "exact": {}}
            for name, text in line.items():
                side, _, rest = name.partition("_")
                if text:
                    row[side if side in row else "inputs"][rest if side in row else name] = _value(text)
            yield row
