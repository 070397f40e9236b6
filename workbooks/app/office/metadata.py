"""What Excel is told about the functions, and their page of help. Both come from the one declaration."""

from html import escape

import xlfuncs  # noqa: F401  (importing it declares the functions)
from xlfuncs.functions.declare import FUNCTIONS, Argument, Declaration

NAMESPACE = "TC"
_HELP_PAGE = """<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>tradecredit's functions</title>
<style>
body {{ max-width: 50em; margin: auto; padding: 1em; color: #1b2433; font: 15px/1.45 system-ui, sans-serif; }}
h2 {{ margin-top: 2em; }} dt {{ font-weight: 600; }} pre {{ white-space: pre-wrap; overflow-wrap: anywhere; }}
</style>
<main><h1>tradecredit's functions</h1>{}</main></html>
"""


def metadata(help_address: str) -> dict:
    """Return the contents of functions.json."""
    functions = [_function(declaration, help_address) for declaration in FUNCTIONS.values()]
    return {"allowErrorForDataTypeAny": True, "functions": functions}


def _function(declaration: Declaration, help_address: str) -> dict:
    return {
        "id": declaration.name,
        "name": declaration.name,
        "description": declaration.summary,
        "helpUrl": f"{help_address}#{declaration.name}",
        "parameters": [_parameter(argument) for argument in declaration.arguments],
        "result": {"dimensionality": "matrix"},
        "options": {"cancelable": True, "requiresAddress": True, "requiresParameterAddresses": True},
    }


def _parameter(argument: Argument) -> dict:
    parameter = {"name": argument.name, "description": argument.help, "type": "any", "dimensionality": "matrix"}
    return parameter | {"optional": True} if argument.optional else parameter


def help_page() -> str:
    return _HELP_PAGE.format("".join(_help(FUNCTIONS[name]) for name in sorted(FUNCTIONS)))


def _help(declaration: Declaration) -> str:
    arguments = declaration.arguments
    names = ", ".join(f"[{argument.name}]" if argument.optional else argument.name for argument in arguments)
    meanings = "".join(f"<dt>{argument.name}<dd>{escape(argument.help)}" for argument in arguments)
    words = declaration.details.partition(">>>")[0]  # the examples that follow are in Python
    paragraphs = "".join(f"<p>{escape(text)}</p>" for text in (declaration.summary, *words.split("\n\n")) if text)
    return (
        f'<h2 id="{declaration.name}">{declaration.name}</h2>'
        f"<pre>={NAMESPACE}.{declaration.name}({names})</pre>{paragraphs}<dl>{meanings}</dl>"
    )
