"""Gets today's plan for a screen, or shows what must be settled first."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from workbooks import api
from workbooks.app import loading
from workbooks.app.page.parts import banner, empty, heading
from workbooks.app.page.window import Window, problem_text
from workbooks.app.plan import Plan
from workbooks.app.screens import deliveries, file_card, questions
from xlfuncs.notices import Notice

Drawing = Callable[[], None]


async def shared(window: Window, name: Any, label: str, work: Callable[..., Any]) -> Any:
    """Return the result of `work(saved, progress)`, which is done once for each plan, however many tabs ask."""
    saved = window.saved
    return await window.wait(label, window.desk.job(saved, name, partial(work, saved)))


async def _plan(window: Window) -> Plan | api.Questions:
    while True:  # until the store has stood still for as long as a plan takes
        if window.saved.has_orders_to_import:
            work = partial(loading.import_open_orders, window.desk)
            if asked := await shared(window, "import", "Reading your open orders", work):
                return asked
        stamp = window.saved.state.plan_change
        answer = await shared(window, "tables", "Reading your files", loading.read_tables)
        if isinstance(answer, api.Tables) and stamp == window.saved.state.plan_change:
            answer = await shared(window, "plan", "Working out today's orders", partial(Plan.of, answer))
        if stamp == window.saved.state.plan_change:
            window.is_up_to_date()
            return answer


async def plan_if_possible(window: Window) -> Plan | None:
    try:
        plan = await _plan(window) if "items" in window.saved.files else None
    except ValueError:  # the screens that need a plan say why
        return None
    return plan if isinstance(plan, Plan) else None


async def what_is_in_the_way(window: Window) -> Drawing | None:
    """Return something that draws the next thing to settle before the plan can be trusted."""
    if "items" not in window.saved.files:
        return partial(_no_files, window)
    try:
        plan = await _plan(window)
    except ValueError as problem:
        way_out = ("", None) if window.screen == "files" else ("Go to Files", lambda: window.go("files"))
        return partial(banner, problem_text(problem), "bad", *way_out)
    if isinstance(plan, api.Questions):
        return await asking(window, plan.questions)
    if window.saved.unconfirmed:
        return partial(deliveries.ask_which_came, window)
    warnings = window.saved.unsettled(plan.notices)
    return await asking(window, warnings) if warnings else None


async def asking(window: Window, asked: Sequence[Notice]) -> Drawing:
    headers: Mapping[str, list[str]] = {}
    if any(fix.needs == "header" for question in asked for fix in question.fixes):
        readings = await file_card.readings(window)
        headers = {role: [str(column.header) for column in one.columns] for role, one in readings.items()}
    return partial(questions.ask, window, asked, headers)


async def plan_for(window: Window, title: str) -> Plan | None:
    """Return the plan. If there is none yet, draw the reason under this title, and return None."""
    if obstacle := await what_is_in_the_way(window):
        _draw_under(window, title, obstacle)
        return None
    plan = await _plan(window)
    return plan if isinstance(plan, Plan) else await plan_for(window, title)


async def answer_for(window: Window, title: str, label: str, work: Callable[..., Any], *arguments: Any) -> Any:
    """Return `work(*arguments, saved, progress)`. If it has questions or has no files, draw that and return None."""
    if "items" in window.saved.files:
        answer = await shared(window, (work, *arguments), label, partial(work, *arguments))
        if not isinstance(answer, api.Questions):
            return answer
        _draw_under(window, title, await asking(window, answer.questions))
    else:
        _draw_under(window, title, partial(_no_files, window))
    return None


def _no_files(window: Window) -> None:
    advice = "Load an export of your stock, and one of your sales. Or look round the example shop first."
    empty("Nothing to plan yet", advice, "Go to Files", lambda: window.go("files"), "folder_open")


def _draw_under(window: Window, title: str, drawing: Drawing) -> None:
    with window.fresh():
        with heading(title):
            pass
        drawing()
