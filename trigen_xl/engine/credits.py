"""Export that is credited against later bills, and lapses if it is not used in time."""

from __future__ import annotations

import numpy as np

from trigen_xl.model.series import Floats

_YEARS_TO_SETTLE = 3  # the year repeats, and by its third round the credits carried into January do too
LONGEST_USEFUL = 11  # months: in a year that repeats, a credit has by then met every bill


def months_kept(months: int) -> int:
    return min(months, LONGEST_USEFUL)


def redeemed(earned: Floats, owed: Floats, months: int, worth: Floats | None = None) -> Floats:
    """What credits cancel of each band's amount in each month. Arrays are (bands, ..., 12).

    The band's own credits come first, the oldest before the newer. With `worth`, the price of each
    band, other bands' credits follow at the ratio of the prices.
    """
    cancelled = np.zeros(owed.shape)
    for period in np.ndindex(owed.shape[1:-1]):
        at = (slice(None), *period)
        cancelled[at] = _in_a_settled_year(earned[at], owed[at], months_kept(months), worth)
    return cancelled


def _in_a_settled_year(earned: Floats, owed: Floats, months: int, worth: Floats | None) -> Floats:
    bands = range(len(owed))
    pairs = [(band, band, 1.0) for band in bands]
    if worth is not None:
        pairs += [(one, other, worth[one] / worth[other]) for one in bands for other in bands if one != other]
    credits = np.zeros((len(owed), months + 1))  # by band, the oldest first
    for _ in range(_YEARS_TO_SETTLE):
        left = owed.copy()
        for month in range(12):
            credits = np.column_stack([credits[:, 1:], earned[:, month]])
            for giver, taker, ratio in pairs:
                taken = np.diff(np.minimum(credits[giver].cumsum(), left[taker, month] / ratio), prepend=0.0)
                credits[giver] -= taken
                left[taker, month] = max(left[taker, month] - ratio * taken.sum(), 0.0)
    return np.asarray(owed - left)
