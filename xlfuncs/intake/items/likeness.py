"""Find the items that `sells_like` names: by a code, a name, a category, or words in names."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from core.decisions.forecast import FEASTS, Likeness
from core.decisions.forecast.traits import items_by_word, words_of
from xlfuncs.cells import quoted
from xlfuncs.intake.items.overrides import Overrides
from xlfuncs.problems import Problems


def _index(texts: Sequence[str], key: Callable[[str], str]) -> dict[str, set[int]]:
    found = defaultdict(set)
    for item, text in enumerate(texts):
        if text:
            found[key(text)].add(item)
    return found


def find_likenesses(
    overrides: Overrides, codes: Sequence[str], names: Sequence[str], key: Callable[[str], str]
) -> tuple[list[Likeness], Problems]:
    """Return who follows whom, with models before their followers, and the cells that name nothing.

    `codes` and `names` are those of the items, and then of anything else in the sales. `key` says which codes are one.
    """
    problems = Problems(len(overrides.sells_like))
    if not (followers := _index(overrides.sells_like, str)):
        return [], problems
    by_code, by_word = _index(codes, key), items_by_word(names)
    by_text = [_index(texts, str.casefold) for texts in (codes, names, *overrides.categories)]

    def named(text: str) -> set[int]:
        whole = [by_code.get(key(text)), *(index.get(text.casefold()) for index in by_text)]
        if any(whole) or any(map(str.isdigit, text)) or not words_of(text):  # a mistyped code is not tried as words
            return next(filter(None, whole), set())
        return set.intersection(*(set(by_word.get(word, ())) for word in words_of(text)))

    def refuse(text: str, why: str) -> None:
        for item in followers.pop(text):
            problems[item] = f"{overrides.where('sells_like', item)}: {quoted(text)} {why}"

    models = {text: named(text) - items for text, items in followers.items()}
    for text in [text for text, items in models.items() if not items]:
        why = "names no other item" if named(text) else "is no item, category or word in an item's name"
        refuse(text, why + "; write it under season" * any(text.casefold() in feast.words for feast in FEASTS))

    # A group goes by its own sales where it can, so that only a chain of single items can turn into a circle.
    following = set().union(*followers.values())
    models = {text: models[text] - following or models[text] for text in followers}
    while True:
        waits_for = {
            text: {overrides.sells_like[item] for item in models[text] & following} & followers.keys()
            for text in followers
        }
        try:
            order = list(TopologicalSorter(waits_for).static_order())
        except CycleError as circle:
            for text in set(circle.args[1]):
                refuse(text, "sells like this item in turn; name one that has sales of its own")
            continue
        return [Likeness(np.array(sorted(followers[t])), np.array(sorted(models[t]))) for t in order], problems
