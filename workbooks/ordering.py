"""The `orders` command."""

import sys
from argparse import Namespace

from workbooks.console import progress, say
from workbooks.files.output import whole_file
from workbooks.reports.flat import write_csv, write_json
from workbooks.reports.orders import order_lines, print_orders, write_orders
from workbooks.reports.orders_text import headline, standing, supplier_name
from workbooks.running import read_tables, say_failures
from xlfuncs.functions.orders import plan_orders
from xlfuncs.intake.items.stock import NEEDED


def orders(args: Namespace) -> int:
    inputs = read_tables(args, "terms", needs=NEEDED, joint=True)
    today = plan_orders(inputs, progress("planned"))
    if args.output is None:
        print_orders(sys.stdout, today)
        sys.stdout.flush()
    else:
        kind = args.output.suffix.lower()
        with whole_file(args.output) as file:
            if kind == ".xlsx":
                write_orders(file, today, progress("written"))
            elif kind == ".csv":
                write_csv(file, order_lines(today), progress("written"))
            else:
                write_json(file, today.items, progress("written"))
    for notice in today.results.notices:
        say(f"note: {notice}")
    say_failures(today.results, today.failed, inputs.tables["items"].lines)
    for order in today.orders if args.output else ():
        if len(order.lines) and (order.shortfall or len(today.missing(order))):
            say(f"{supplier_name(order)}: {standing(order, today)[1]}")
    say(f"{headline(today)} Wrote {args.output}." if args.output else headline(today))
    return int(len(today.failed) > 0)
