"""The intake's questions as a form. The answers are kept, and hold for next week's files too."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from workbooks.app.loading import ROLES
from workbooks.app.page import words
from workbooks.app.page.forms import BadFields, Form
from workbooks.app.page.parts import box, button, card, text
from workbooks.app.page.window import Window, file_chooser
from workbooks.app.saved import notice_key
from workbooks.app.screens.typed import SHOP_FIELDS, add_fields, change_settings, problem_with
from workbooks.app.store.entries import Entry, Kind
from xlfuncs.notices import Audience, Fix, Notice, Question, in_words

_LEAVE = "leave"
_PERIODS = {"annual demand": "A year", "monthly demand": "A month", "weekly demand": "A week"}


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
                add_fields(form, {name: field}, {name: field.example})
        with box("buttons"):
            button("Continue", look="primary")


def _also_worth_asking(window: Window, questions: Sequence[Notice]) -> list[str]:
    """Offer these with the first questions. Without them there is no safety stock, and credit is worth nothing."""
    is_first = any(fix.flag == "set" and fix.name in SHOP_FIELDS for one in questions for fix in one.fixes)
    return (
        ["fill_rate", "backorder_share", "interest_rate"]
        if is_first and "sales" in window.saved.files and not window.saved.values(Kind.ANSWER, "set")
        else []
    )


def _question(form: Form, place: int, question: Notice, headers: Sequence[str]) -> None:
    fixes = question.fixes
    is_warning = not isinstance(question, Question)
    field = next((SHOP_FIELDS[fix.name] for fix in fixes if fix.flag == "set" and fix.name in SHOP_FIELDS), None)
    if field and question.code == "missing_column":  # typing is the usual answer, and Files can choose a column
        index = next(index for index, fix in enumerate(fixes) if fix.flag == "set")
        with box("question"):
            form.field(f"{place}.{index}", field.label, field.example if "%" in field.example else "", field.hint)
        return
    with box("question", "fieldset"):
        text(_asked(question), tag="legend")
        text(words.sentence(words.without_codes(question.advice(Audience.FORM))), "hint")
        for index, fix in enumerate(fixes):
            _choice(form, place, index, fix, headers)
        if is_warning and not any(fix.value == "ignore" for fix in fixes):
            form.tick(str(place), "Leave it as it is, and do not ask again", value=_LEAVE, kind="radio")
        if question.code == "missing_column" and (role := question.place.kind) in ROLES:
            with box("buttons"):
                text("If it is not in the file, export it again with that column.", "hint")
                file_chooser("Replace the file", role, "quiet")


def _asked(question: Notice) -> str:
    if question.code == "missing_column" and " " not in (what := question.fact("what")):
        return f"{question.place.table} has no column for the {words.column(what).lower()}."
    return words.without_codes(question.text(Audience.FORM))


def _choice(form: Form, place: int, index: int, fix: Fix, headers: Sequence[str]) -> None:
    name = f"{place}.{index}"
    if fix.needs == "file":
        role = fix.flag.replace("-", "_")
        with box("buttons"):
            file_chooser(f"Add {ROLES[role].noun}", role)
    elif fix.needs == "header":
        label = f"Which column is the {words.column(fix.value).lower()}?"
        options = {"": "Choose a column"} | {header: header for header in headers}
        form.menu(name, "Or choose a column of units sold" if fix.value == "demand" else label, options)
        if fix.value == "demand":
            form.menu(f"{name}.period", "That column is for", _PERIODS)
    elif fix.needs:
        example = SHOP_FIELDS.get(fix.name)
        form.field(name, _label(fix), hint=f"For example, {example.example}" if example else "")
    else:
        form.tick(str(place), _label(fix), value=str(index), kind="radio")


def _label(fix: Fix) -> str:
    """Use the same words for a column as the menus under Files do."""
    code = fix.value if fix.flag == "column" else fix.name
    before, found, after = fix.label.rpartition(f" {in_words(code)}")
    return (
        f"{before} {words.column(code).lower()}{after}" if found and not fix.when.count(in_words(code)) else fix.label
    )


def _given(place: int, question: Notice, values: Mapping[str, str]) -> Iterator[tuple[str, list[Entry]]]:
    """Yield the first answer that was given to a question, if any, with the name of its field."""
    for index, fix in enumerate(question.fixes):
        typed = values.get(f"{place}.{index}")
        if typed or values.get(str(place)) == str(index):
            fix = replace(fix, value=values.get(f"{place}.{index}.period", fix.value))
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
