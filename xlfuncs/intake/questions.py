"""The earlier way to make a question, until its callers use xlfuncs.notices."""

from collections.abc import Sequence

from xlfuncs import notices
from xlfuncs.notices import FIXES, Fix, QuestionKind, Refusal

__all__ = ["FIXES", "Fix", "Question", "Refusal"]
_ANY = QuestionKind("question", "{text}", "{advice}")


def Question(text: str, fixes: Sequence[Fix] = (), advice: str = "") -> notices.Question:
    return _ANY(text=text, advice=advice, fixes=fixes)
