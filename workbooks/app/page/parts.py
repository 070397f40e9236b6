"""Headings, buttons and boxes. Text is always given to the browser as text, and never as markup or as a prop string."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from inspect import isawaitable
from typing import Any, Literal

from nicegui import Client, ui
from nicegui.elements.mixins.text_element import TextElement

Tone = Literal["", "good", "wary", "bad", "info"]
Action = Callable[[], Any]


async def attempt(client: Client, action: Action) -> None:
    """Run what a control does. A failure goes to the page's own handler, even if a redraw has removed the control."""
    with client.content:
        try:
            if isawaitable(result := action()):
                await result
        except Exception as problem:
            client.handle_exception(problem)


def box(classes: str = "", tag: str = "div", **attributes: Any) -> ui.element:
    return with_attributes(ui.element(tag).classes(classes), attributes)


def text(words: str, classes: str = "", tag: str = "p", **attributes: Any) -> TextElement:
    element = TextElement(tag=tag, text=words).classes(classes)
    with_attributes(element, attributes)
    return element


def with_attributes(element: ui.element, attributes: dict[str, Any]) -> ui.element:
    for name, value in attributes.items():
        if value is not None:
            element.props[name.rstrip("_").replace("_", "-")] = value
    return element


def icon(name: str) -> None:
    box("material-icons", "i", aria_hidden="true", data_icon=name)


def button(label: str, action: Action | None = None, look: str = "", symbol: str = "", **attributes: Any) -> ui.element:
    """`look` is primary, quiet or danger. With no action, the button sends its form."""
    with box(f"button {look}", "button", type="button" if action else "submit", **attributes) as element:
        if symbol:
            icon(symbol)
        text(label, tag="span")
    client = element.client
    return element.on("click", lambda: attempt(client, action), args=[]) if action else element


def chip(label: str, tone: Tone = "") -> None:
    text(label, f"chip {tone}", "span")


@contextmanager
def heading(title: str, lead: str = "") -> Iterator[None]:
    """The top of a screen. What is made in the block goes beside the title."""
    with box("heading"):
        with box():
            text(title, tag="h1", tabindex=-1)
            if lead:
                text(lead, "lead")
        with box("buttons"):
            yield


@contextmanager
def card(title: str = "", lead: str = "", classes: str = "") -> Iterator[ui.element]:
    with box(f"card {classes}", "section") as element:
        if title:
            with box():
                text(title, tag="h2")
                if lead:
                    text(lead, "soft")
        yield element


@contextmanager
def folded(summary: str, classes: str = "", name: str | None = None, is_open: bool = False) -> Iterator[None]:
    with box(f"folded {classes}", "details", open=is_open or None):
        text(summary, tag="summary", data_name=name)
        with box("stack"):
            yield


def banner(words: str, tone: Tone = "info", label: str = "", action: Action | None = None) -> None:
    with box(f"banner {tone}", role="alert" if tone == "bad" else None):
        icon({"good": "check_circle", "wary": "error_outline", "bad": "error"}.get(tone, "info_outline"))
        text(words)
        if action:
            button(label, action)


def empty(title: str, advice: str, label: str = "", action: Action | None = None, symbol: str = "inbox") -> None:
    """What a screen shows when it has nothing yet: why, and what to do next."""
    with box("card empty"):
        icon(symbol)
        text(title, tag="h2")
        text(advice, "soft")
        if action:
            button(label, action, "primary")


def figures(pairs: Sequence[tuple[str, str]]) -> None:
    """A row of figures, each under its name. Empty ones are left out."""
    with box("figures", "dl"):
        for name, value in pairs:
            if value:
                with box():
                    text(name, tag="dt")
                    text(value, tag="dd")


def bullets(lines: Sequence[str]) -> None:
    with box("bullets", "ul"):
        for line in lines:
            text(line, tag="li")
