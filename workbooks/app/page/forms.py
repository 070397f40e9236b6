"""Forms of the browser's own fields. Enter sends one, and a bad value is pointed at where it was typed."""

from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from nicegui import events, ui

from workbooks.app.page.parts import attempt, box, text
from workbooks.app.page.words import sentence

_SEND = "(event) => { event.preventDefault(); emit({values: Object.fromEntries(new FormData(event.target))}); }"


class BadFields(ValueError):
    """Raised by a form's action, with a message for each field that is wrong."""

    def __init__(self, messages: Mapping[str, str]) -> None:
        super().__init__(" ".join(messages.values()))
        self.messages = messages


class Form(ui.element):
    """`action` gets the values by name. A ValueError from it is shown in the form, which keeps what was typed."""

    def __init__(self, action: Callable[[dict[str, str]], Awaitable[Any]], classes: str = "stack") -> None:
        super().__init__("form")
        self.classes(classes).props("novalidate")
        self._action, self._is_sending = action, False
        self._fields: dict[str, tuple[ui.element, Any]] = {}
        with self:
            self._problem = text("", "problem", role="alert", tabindex=-1)
        self.on("submit", lambda event: attempt(self.client, lambda: self._send(event)), js_handler=_SEND)

    def field(self, name: str, label: str, value: str = "", hint: str = "", kind: str = "text", **more: Any) -> None:
        tag, kind_of_input = ("textarea", None) if kind == "lines" else ("input", kind)
        self._labelled(name, label, hint, tag, type=kind_of_input, defaultValue=value, autocomplete="off", **more)

    def menu(self, name: str, label: str, options: Mapping[str, str], value: str = "", hint: str = "") -> None:
        with self._labelled(name, label, hint, "select"):
            add_options(options, value)

    def tick(self, name: str, label: str, is_on: bool = False, value: str = "yes", kind: str = "checkbox") -> None:
        with box("tick", "label"):
            box(tag="input", type=kind, name=name, value=value, defaultChecked=is_on)
            text(label, tag="span")

    def _labelled(self, name: str, label: str, hint: str, tag: str, **attributes: Any) -> ui.element:
        with box("field"):
            caption = text(label, tag="label")
            control = box(tag=tag, name=name, **attributes)
            problem = text("", "problem")
            notes = [problem, *([text(hint, "hint")] if hint else [])]
        caption.props["for"] = control.html_id
        control.props["aria-describedby"] = " ".join(note.html_id for note in notes)
        self._fields[name] = control, problem
        return control

    async def _send(self, event: events.GenericEventArguments) -> None:
        if self._is_sending:  # a double click
            return
        self._is_sending = True
        try:
            await self._action({name: str(value).strip() for name, value in event.args["values"].items()})
            self._point_at({}, "")
        except BadFields as bad:
            self._point_at(bad.messages, "")
        except ValueError as problem:
            self._point_at({}, str(problem))
        finally:
            self._is_sending = False

    def _point_at(self, messages: Mapping[str, str], general: str) -> None:
        if self.is_deleted:
            return
        self._problem.text = sentence(general)
        for name, (control, problem) in self._fields.items():
            problem.text = sentence(messages.get(name, ""))
            control.props["aria-invalid"] = name in messages
        wrong = [control for name, (control, _) in self._fields.items() if name in messages]
        if wrong or general:
            self.client.run_javascript(f"tradecredit.pointAt({(wrong or [self._problem])[0].id})")


def add_options(options: Mapping[str, str], value: str) -> None:
    for key, label in options.items():
        text(label, tag="option", value=key, defaultSelected=key == value)


def menu(label: str, options: Mapping[str, str], value: str, chosen: Callable[[str], Any]) -> None:
    """A menu that acts as soon as it is changed."""
    with box(tag="select", aria_label=label) as select:
        add_options(options, value)
    select.on(
        "change",
        lambda event: attempt(event.client, lambda: chosen(event.args)),
        js_handler="(event) => emit(event.target.value)",
    )
