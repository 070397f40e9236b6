"""The command replay."""

from workbooks.reading import Tables
from workbooks.reports.replay import ReplayReport
from workbooks.request import Request, counter
from xlfuncs.planning import replay as planning


def replay(tables: Tables, request: Request) -> ReplayReport:
    """Its option `against` is one rule or a list of them."""
    against = request.options.get("against")
    rules = [] if against is None else list(against) if isinstance(against, list | tuple) else [against]
    found = planning.replay(tables.inputs, request.options.get("weeks"), rules, counter("replayed", request.progress))
    return ReplayReport(found, tables.inputs)
