"""Tables that write a label once, on the first of the rows that share it."""

import numpy as np
from numpy import ndarray

DITTOS = ("", '"', "''", "〃", "ditto", "Ditto")
_LEAST_BLANK = 0.3  # of the rows; fewer are more likely slips


def own_or_above(continues: ndarray) -> ndarray:
    """Each row's own number, or that of the row which it continues."""
    return np.maximum.accumulate(np.where(continues, 0, np.arange(len(continues))))


def is_grouped(places: ndarray, blank: ndarray, records: ndarray) -> bool:
    """Whether each label stands just once, from the first record on, with blanks under it. `places` number them."""
    places, blank = places[records], blank[records]
    if len(blank) < 3 or blank[0] or blank.mean() < _LEAST_BLANK:
        return False
    return bool(np.bincount(places[~blank]).max() == 1)
