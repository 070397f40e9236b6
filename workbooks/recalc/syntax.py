"""A formula as a tree. The engine's own parser refuses some of what Excel and XlsxWriter save, so it only tokenizes."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

import formualizer

from workbooks.recalc.references import Area, Unsupported

Kind = Literal[
    "number", "text", "logical", "error", "array", "omitted",  # constants
    "name", "area",  # a name becomes an area once it is resolved
    "call", "group", "prefix", "postfix", "chain", "operator",
]  # fmt: skip
COMPARISONS = ("=", "<>", "<", ">", "<=", ">=")
_LEVELS = (COMPARISONS, ("&",), ("+", "-"), ("*", "/"), ("^",), (",",), (" ",), (":",))  # loosest first
_LEVEL = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators}
_CONSTANTS: dict[str, Kind] = {"Number": "number", "Text": "text", "Logical": "logical", "Error": "error"}
_MALFORMED = "it is not a well-formed formula"


class Node(NamedTuple):
    """A chain, such as 1+2-3, has operands and operators of one precedence as its parts, in turn."""

    kind: Kind
    text: str = ""
    parts: tuple["Node", ...] = ()
    area: Area | None = None

    def walk(self) -> Iterator["Node"]:
        yield self
        for part in self.parts:
            yield from part.walk()


class _Token(NamedTuple):
    kind: str
    subtype: str
    text: str


_END = _Token("", "", "")


class _Parser:
    def __init__(self, text: str) -> None:
        tokens = (_Token(str(t.token_type), str(t.subtype), t.value) for t in formualizer.tokenize(text) if t)
        self._left = [_END, *reversed([token for token in tokens if token.kind != "Whitespace"])]

    @property
    def next(self) -> _Token:
        return self._left[-1]

    def _take(self) -> _Token:
        if self.next is _END:
            raise Unsupported(_MALFORMED)
        return self._left.pop()

    def _level(self) -> int:
        """Return the precedence of the operator that comes next."""
        return _LEVEL.get(self.next.text.strip() or " ", -1) if self.next.kind == "OpInfix" else -1

    def expression(self, loosest: int = 0) -> Node:
        node = self._operand()
        while True:
            if self.next.kind == "OpPostfix" and loosest <= _LEVEL[","]:
                node = Node("postfix", self._take().text, (node,))
            elif (level := self._level()) >= loosest:
                parts = [node]
                while self._level() == level:
                    parts += Node("operator", self._take().text.strip() or " "), self.expression(level + 1)
                node = Node("chain", parts[1].text, tuple(parts))
            else:
                return node

    def _operand(self) -> Node:
        kind, subtype, text = self._take()
        if kind == "OpPrefix":
            return Node("prefix", text, (self.expression(_LEVEL[","]),))
        if kind == "Operand":
            if subtype == "Error" and self.next.kind == "Operand":  # #REF!A1, on a sheet that was deleted
                self._take()
            node = Node(_CONSTANTS.get(subtype, "name"), text)
        elif subtype != "Open":
            raise Unsupported(_MALFORMED)
        elif kind == "Array":
            while not text.endswith("}"):
                text += self._take().text
            node = Node("array", text)
        elif kind == "Func":
            node = Node("call", text[:-1], self._arguments())
        else:
            node = Node("group", "", (self.expression(),))
            if self._take().subtype != "Close":
                raise Unsupported(_MALFORMED)
        if self.next.kind == "Paren" and self.next.subtype == "Open":
            raise Unsupported("it calls a LAMBDA, which the formula engine lacks")
        return Node("postfix", self._take().text, (node,)) if self.next.text == "#" else node

    def _arguments(self) -> tuple[Node, ...]:
        arguments: list[Node] = []
        if self.next.subtype == "Close":
            self._take()
            return ()
        while True:
            omitted = self.next.kind == "Sep" or self.next.subtype == "Close"
            arguments.append(Node("omitted") if omitted else self.expression())
            if (token := self._take()).subtype == "Close":
                return tuple(arguments)
            if token.kind != "Sep":
                raise Unsupported(_MALFORMED)


@lru_cache(maxsize=4096)
def parse(formula: str) -> Node:
    try:
        parser = _Parser("=" + formula.removeprefix("="))
    except formualizer.TokenizerError:
        raise Unsupported(_MALFORMED) from None
    tree = parser.expression()
    if parser.next is not _END:
        raise Unsupported(_MALFORMED)
    return tree
