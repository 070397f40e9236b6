"""Tables that write a label once, on the first of the rows that share it."""

import numpy as np
from numpy import ndarray

DITTOS = ("", '"', "''", "〃", "ditto", "Ditto")
_LEAST_BLANK = 0.3  # of the rows; fewer are more likely slips


def own_or_above(continues: ndarray) -> ndarray:
    """Return each row's own index, or that of the row which it continues."""
    return np.maximum.accumulate(np.where(continues, 0, np.arange(len(continues))))


def is_grouped(places: ndarray, blank: ndarray, records: ndarray) -> bool:
    """Return whether each label is written once, with blanks under it. `places` numbers the labels."""
    places, blank = places[records], blank[records]
    if len(blank) < 3 or blank[0] or blank.mean() < _LEAST_BLANK:
        return False
    return bool(np.bincount(places[~blank]).max() == 1)
