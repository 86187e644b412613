"""Finds the rows of totals that some exports put among their steps, with a stamp like any other row."""

from __future__ import annotations

import numpy as np

from trigen_xl.model.alignment import DAY
from trigen_xl.model.series import Flags, Floats, Ints

_ROUNDING = 1e-3  # the share by which a total may differ from the sum of its rounded parts
_FEWEST_PARTS = 6  # fewer values may add up to another by chance


def spanning_rows(stamps: Ints, spans: Ints, values: Floats) -> Flags:
    """The rows that last longer than an hour, or than another row of their stamp. A span of 0 is unknown."""
    totals = spans > 60
    if totals.mean() > 0.5:  # a file of days or months, which is refused for its step
        return np.zeros_like(totals)
    for span in np.unique(spans[~totals & (spans > 0)])[1:]:
        shorter = stamps[(spans > 0) & (spans < span) & ~np.isnan(values)]
        totals |= (spans == span) & np.isin(stamps, shorter)
    return totals


def summing_rows(stamps: Ints, midnights: Ints, values: Floats) -> Flags:
    """The rows that equal the sum of the rest of their day, month or file, and have no step of their own.

    Such a row shares its stamp with another, or is the file's first or last.
    """
    _, which, counts = np.unique(stamps, return_inverse=True, return_counts=True)
    suspect = counts[which] > 1
    suspect[[0, -1]] = True
    months = midnights.astype("datetime64[m]").astype("datetime64[M]").astype(np.intp)
    amounts = np.nan_to_num(values)
    totals = np.zeros(len(stamps), dtype=bool)
    for groups in (np.zeros_like(months), months, midnights // DAY):
        totals |= suspect & _is_sum_of_the_rest(np.where(totals, 0.0, amounts), groups - groups.min())
    return totals


def _is_sum_of_the_rest(amounts: Floats, groups: Ints) -> Flags:
    rest = np.bincount(groups, amounts)[groups] - amounts
    parts = np.bincount(groups, amounts > 0)[groups] - 1
    has_no_negatives = np.bincount(groups, amounts < 0)[groups] == 0
    return has_no_negatives & (parts >= _FEWEST_PARTS) & np.isclose(amounts, rest, rtol=_ROUNDING, atol=0)
