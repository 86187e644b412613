"""Local clocks and their changes. Times are whole minutes from 1970, as the clock on the wall shows them."""

from __future__ import annotations

import datetime
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from trigen_xl.model.alignment import DAY
from trigen_xl.model.messages import refusal
from trigen_xl.model.series import Ints

UTC = "UTC"
# One zone for each widespread rule of clock changes. A file's own changes tell which of them it follows.
RULES = (
    "Europe/Berlin",
    "Europe/London",
    "Europe/Athens",
    "America/New_York",
    "Australia/Sydney",
    "Pacific/Auckland",
    "America/Sao_Paulo",
    "America/Santiago",
    "America/Mexico_City",
    "Asia/Jerusalem",
    "Asia/Tehran",
    "Africa/Cairo",
)


class Change(NamedTuple):
    hour: int  # the start of the hour that is skipped or repeated
    forward: bool  # skipped, in spring


def zone_called(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name.strip())
    except (KeyError, ValueError, OSError):
        raise refusal("The time zone is not known.", "Give a name such as Europe/Lisbon, or UTC.", name) from None


def _offset(zone: str, utc: int) -> int:
    ahead = datetime.datetime.fromtimestamp(max(utc, DAY) * 60, zone_called(zone)).utcoffset()
    return round(ahead.total_seconds() / 60) if ahead else 0


def local_times(utc: Ints, zone: str) -> Ints:
    halves, which = np.unique(utc // 30, return_inverse=True)
    return utc + np.array([_offset(zone, int(half) * 30) for half in halves], dtype=np.intp)[which]


@cache
def changes(zone: str | None, first: int, last: int) -> tuple[Change, ...]:
    """The zone's changes of one hour between two times."""
    found = []
    for week in range(first // DAY * DAY - DAY, last + DAY, 7 * DAY) if zone else ():
        before, after = _offset(str(zone), week), _offset(str(zone), week + 7 * DAY)
        if abs(after - before) == 60:
            utc = next(time for time in range(week, week + 8 * DAY, 30) if _offset(str(zone), time) != before)
            found.append(Change(utc + min(before, after), after > before))
    return tuple(change for change in found if first <= change.hour <= last)


def likely_changes(zone: str | None, times: Ints) -> list[Change]:
    """The changes on the days of these times: the zone's, or without one those of every widespread rule."""
    first, last = int(times.min()) // DAY * DAY, int(times.max()) // DAY * DAY + DAY - 1
    return [change for each in ([zone] if zone else RULES) for change in changes(each, first, last)]


def offset_on_clock(zone: str, time: int) -> int:
    """The minutes that the zone's clock is ahead of UTC when it first shows this time."""
    ahead = (datetime.datetime(1970, 1, 1, tzinfo=zone_called(zone)) + datetime.timedelta(minutes=time)).utcoffset()
    return round(ahead.total_seconds() / 60) if ahead else 0


def clock_starts(first: int, end: int, step: int, zone: str | None) -> Ints:
    """What the clock shows at each step from `first` up to `end`."""
    starts = np.arange(first, end, step)
    for hour, forward in changes(zone, first, end - 1):
        inside = np.flatnonzero((starts >= hour) & (starts < hour + 60))
        starts = np.delete(starts, inside) if forward else np.insert(starts, inside[-1] + 1, starts[inside])
    return starts


def occurrences(times: Ints) -> Ints:
    """How often each time has come before."""
    order = np.argsort(times, kind="stable")
    counts = np.empty_like(order)
    counts[order] = np.arange(len(times)) - np.searchsorted(times[order], times[order])
    return counts


def positions_in(grid: Ints, times: Ints) -> Ints:
    """Where each time stands in the grid, a second occurrence at the second; -1 where it does not."""
    keys = grid * 3 + occurrences(grid)
    order = np.argsort(keys)
    wanted = times * 3 + np.minimum(occurrences(times), 2)
    found = order[np.minimum(np.searchsorted(keys[order], wanted), len(grid) - 1)]
    return np.where(keys[found] == wanted, found, -1)


def shown(time: int | np.integer) -> str:
    return str(np.datetime64(int(time), "m")).replace("T", " ")
