"""The intake's questions as a form. The answers are kept, and hold for next week's files too."""

from collections.abc import Iterator, Mapping, Sequence

from workbooks.app.loading import ROLES
from workbooks.app.page import words
from workbooks.app.page.forms import BadFields, Form
from workbooks.app.page.parts import box, button, card, text
from workbooks.app.page.window import Window, file_chooser
from workbooks.app.saved import notice_key
from workbooks.app.screens.typed import SHOP_FIELDS, change_settings, problem_with
from workbooks.app.store.entries import Entry, Kind
from xlfuncs.notices import Audience, Fix, Notice, Question

_LEAVE = "leave"


def ask(window: Window, questions: Sequence[Notice], headers: Mapping[str, Sequence[str]]) -> None:
    """`headers` are those of each table, by role. A mere warning may be answered by leaving things as they are."""
    offered = _also_worth_asking(window, questions)

    async def send(values: dict[str, str]) -> None:
        given = {name: entries for place, one in enumerate(questions) for name, entries in _given(place, one, values)}
        given |= {name: [Entry(Kind.ANSWER, "set", name, values[name])] for name in offered if values[name]}
        if not given.keys() - set(offered):
            raise ValueError("Answer at least one of these to go on.")
        problems = {name: problem for name, all_ in given.items() for one in all_ if (problem := problem_with(one))}
        if problems:
            raise BadFields(problems)
        await change_settings(window, [entry for entries in given.values() for entry in entries])
        await window.go("orders" if window.screen == "files" else window.screen)

    lead = "You are asked only once. The answers are kept for next week's files, and can be changed under Files."
    title = "One question first" if len(questions) + len(offered) == 1 else "A few questions first"
    with card(title, lead, "asking"), Form(send) as form:
        for place, question in enumerate(questions):
            _question(form, place, question, headers.get(question.place.kind or "items", ()))
        for name in offered:
            field = SHOP_FIELDS[name]
            with box("question"):
                form.field(name, field.label, field.example, field.hint)
        with box("buttons"):
            button("Continue", look="primary")


def _also_worth_asking(window: Window, questions: Sequence[Notice]) -> list[str]:
    """With no target there is no safety stock, which few buyers want. So offer one along with the first questions."""
    is_first = any(fix.flag == "set" and fix.name in SHOP_FIELDS for one in questions for fix in one.fixes)
    return (
        ["fill_rate"]
        if is_first and "sales" in window.saved.files and not window.saved.values(Kind.ANSWER, "set")
        else []
    )


def _question(form: Form, place: int, question: Notice, headers: Sequence[str]) -> None:
    fixes, can_wait = question.fixes, not isinstance(question, Question)
    if len(fixes) == 1 and fixes[0].flag == "set" and (field := SHOP_FIELDS.get(fixes[0].name)) and not can_wait:
        with box("question"):
            form.field(f"{place}.0", field.label, field.example if "%" in field.example else "", field.hint)
        return
    with box("question", "fieldset"):
        text(words.sentence(question.text(Audience.FORM)), tag="legend")
        text(words.sentence(question.advice(Audience.FORM)), "hint")
        for index, fix in enumerate(fixes):
            name, label = f"{place}.{index}", fix.label
            label = f"Or {label[:1].lower()}{label[1:]}" if index and fix.needs else label
            if fix.needs == "file":
                with box("buttons"):
                    file_chooser(f"Add {ROLES[fix.flag.replace('-', '_')].noun}", fix.flag.replace("-", "_"))
            elif fix.needs == "header":
                form.menu(name, label, {"": "Choose a column"} | {header: header for header in headers})
            elif fix.needs:
                example = SHOP_FIELDS.get(fix.name)
                form.field(name, label, hint=f"For example, {example.example}" if example else "")
            else:
                form.tick(str(place), label, value=str(index), kind="radio")
        if can_wait:
            form.tick(str(place), "Leave it as it is, and do not ask again", value=_LEAVE, kind="radio")


def _given(place: int, question: Notice, values: Mapping[str, str]) -> Iterator[tuple[str, list[Entry]]]:
    """Yield the first answer that was given to a question, if any, with the name of its field."""
    for index, fix in enumerate(question.fixes):
        typed = values.get(f"{place}.{index}")
        if typed or values.get(str(place)) == str(index):
            fixes = (*fix.after, fix.answered(typed) if typed else fix)
            yield f"{place}.{index}", [_entry(one, question.place.kind) for one in fixes]
            return
    if values.get(str(place)) == _LEAVE:
        yield str(place), [Entry(Kind.VIEW, "put aside", notice_key(question), question.text(Audience.FORM))]


def _entry(fix: Fix, role: str) -> Entry:
    """An answer about a header holds for that table alone."""
    if fix.flag == "column" and role and fix.name.partition(":")[0] not in ROLES:
        return Entry(Kind.ANSWER, "column", f"{role}:{fix.name}", fix.value)
    if fix.flag in ("set", "column", "rate", "sheet"):
        return Entry(Kind.ANSWER, fix.flag, fix.name, fix.value)
    return Entry(Kind.ANSWER, "option", fix.flag.replace("-", "_"), fix.name)
