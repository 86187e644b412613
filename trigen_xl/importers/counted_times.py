"""Times of day that a column gives as plain numbers: hours, period numbers, 0015, 0.15 or shares of a day."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from trigen_xl.importers.files import Row
from trigen_xl.importers.words import topics_of
from trigen_xl.model.alignment import DAY
from trigen_xl.model.typed_numbers import tidy

PERIODS_AN_HOUR = (1, 2, 3, 4, 6, 12)
# 7, H07, Kl. 07-08, 7-8 Uhr, 7h-8h; and the autumn hour's second turn as 3B, 2* or 2DST.
_COUNT = re.compile(
    r"(?:[^\W\d]{1,6}\.? ?)?([0-9]{1,4}(?:[.,][0-9]+)?)(?:h? ?(?:-|to|a|à|bis) ?\d+)? ?(?:[abx*h]|dst|uhr)?",
    re.IGNORECASE,
)


class Counted(NamedTuple):
    positions: list[int]  # of the hour or period, and of the minute or interval if there is one
    minutes: list[int | None]  # from midnight, for each row
    numbered: bool  # the numbers count periods, and so give their starts


def counted_times(headings: Row, body: Sequence[Row], positions: Sequence[int]) -> Counted | None:
    """The times of the first column that runs through the day, refined by a column of minutes or intervals."""
    for at in positions[:8]:
        if hours := _through_the_day(body, at):
            finer = (_within_hours(headings, body, other, hours) for other in positions[:12] if other != at)
            return next(filter(None, finer), hours)
    return None


def _through_the_day(body: Sequence[Row], at: int) -> Counted | None:
    by_cell = {cell: _number_in(cell) for cell in {row.at(at) for row in body}}
    numbers = [by_cell[row.at(at)] for row in body]
    given = [number for number in numbers if number is not None]
    seen = sorted(set(given))
    if not 23 <= len(seen) <= 300 or not _runs_in_order(given, seen):
        return None
    numbered = seen[0] <= 1 and seen[-1] - seen[0] == len(seen) - 1
    minutes = _period_starts(len(seen)) if numbered else _clock_minutes(seen)
    if not minutes:
        return None
    minute_of: dict[float | None, int] = dict(zip(seen, minutes, strict=True))
    return Counted([at], [minute_of.get(number) for number in numbers], numbered)


def _number_in(cell: str) -> float | None:
    match = _COUNT.fullmatch(cell if cell.isascii() else tidy(cell))
    return float(match[1].replace(",", ".")) if match else None


def _runs_in_order(numbers: Sequence[float], seen: Sequence[float]) -> bool:
    """Whether nine in ten numbers stay, or go on to their neighbour, as times do and values do not."""
    rank = {number: index for index, number in enumerate(seen)}
    return sum(abs(rank[b] - rank[a]) <= 1 for a, b in pairwise(numbers)) >= 0.9 * (len(numbers) - 1)


def _period_starts(count: int) -> list[int]:
    per_hour = min(PERIODS_AN_HOUR, key=lambda usual: abs(24 * usual - count))
    return [index * 60 // per_hour for index in range(count)]


def _clock_minutes(seen: Sequence[float]) -> list[int]:
    """The times that the numbers spell; none if they do not span a day in any spelling."""
    if seen[-1] <= 1:  # shares of a day, as a spreadsheet keeps times
        return [round(number * DAY) for number in seen]
    in_hours = 23 <= seen[-1] <= 24
    if in_hours and any(number % 1 > 0.6 for number in seen):  # 23.75
        return [round(number * 60) for number in seen]
    if in_hours or 2300 <= seen[-1] <= 2400:  # 23.45 or 2345
        clocks = [divmod(round(number * (100 if in_hours else 1)), 100) for number in seen]
        return [60 * hour + minute for hour, minute in clocks]
    return []


def _within_hours(headings: Row, body: Sequence[Row], at: int, hours: Counted) -> Counted | None:
    """The times, if this column gives the minute or counts each hour's intervals."""
    numbers = [int(cell) if (cell := row.at(at)).isdecimal() and len(cell) < 3 else 0 for row in body]
    topics, count = topics_of(headings.at(at)), max(numbers)
    if topics == {"minute"}:
        more, only_counts = numbers, count == 0
    elif "interval" in topics and count in PERIODS_AN_HOUR[1:] and len(set(numbers) - {0}) == count:
        more, only_counts = [(number - 1) * 60 // count for number in numbers], True
    else:
        return None
    return Counted([*hours.positions, at], _sums(hours.minutes, more), hours.numbered and only_counts)


def _sums(hours: Sequence[int | None], minutes: Sequence[int]) -> list[int | None]:
    return [None if hour is None else hour + minute for hour, minute in zip(hours, minutes, strict=True)]
