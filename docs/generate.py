"""Rewrites the parts of the manual that lie between `<!-- generated: NAME -->` and `<!-- end -->`."""

import re
from pathlib import Path

import xlfuncs
from xlfuncs.functions.declare import FUNCTIONS, Declaration
from xlfuncs.intake.headers.vocabulary import other_names
from xlfuncs.intake.kinds import KINDS

PAGES = sorted(Path(__file__).parent.rglob("*.md"))
_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _escaped(text: str) -> str:
    return text.replace("*", r"\*")


def _columns(role: str) -> str:
    fields = KINDS[role].fields
    names = {name: ", ".join(other_names(role, name)[:4]) for name in fields}
    rows = (f"| `{name}` | {f.kind.value} | {_escaped(f.help)} | {names[name]} |\n" for name, f in fields.items())
    return "| Column | Kind | Meaning | Among its other names |\n|---|---|---|---|\n" + "".join(rows)


def _function(function: Declaration) -> str:
    names = ", ".join(f"[{a.name}]" if a.optional else a.name for a in function.arguments)
    details = re.sub(r"^>>>.*", lambda m: f"```pycon\n{m[0]}\n```", function.details, flags=re.DOTALL | re.MULTILINE)
    rows = "".join(f"| `{a.name}` | {_escaped(a.help)} |\n" for a in function.arguments)
    parts = f"## {function.name}", f"`{function.name}({names})`", function.summary, details
    return "\n\n".join(filter(None, parts)) + f"\n\n| Argument | Meaning |\n|---|---|\n{rows}\n"


def fresh(page: Path) -> str:
    general_first = sorted(xlfuncs.__all__, key=lambda name: (name != "PLAN_OPT", not name.startswith("PLAN_")))
    blocks = {role: _columns(role) for role in KINDS}
    blocks["functions"] = "".join(_function(FUNCTIONS[name]) for name in general_first)
    return _BLOCK.sub(lambda match: match[1] + blocks[match[2]] + match[3], page.read_text("utf-8"))


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(fresh(path), "utf-8", newline="\n")
