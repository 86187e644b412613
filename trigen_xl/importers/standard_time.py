"""The site's standard time, for weather and solar files whose stamps are in UTC."""

from __future__ import annotations

import datetime
import math
import re
from importlib import resources

from trigen_xl.importers.clock import zone_called
from trigen_xl.importers.options import ImportOptions
from trigen_xl.importers.solar_formats import SolarFile
from trigen_xl.model.messages import Note, say
from trigen_xl.technologies.weather import Location

_SAME_PLACE = 1.0  # degree of longitude
_RULES_OF = 2025  # the year whose time zones are taken
_CITY = re.compile(r"(?m)^\w\w\t([-+]\d\d)(\d\d)\d*([-+]\d{3})(\d\d)\d*\t(\S+)")  # degrees and minutes, and the zone


def site_offset_h(file: SolarFile, known: Location, options: ImportOptions, notes: list[Note]) -> float:
    """Hours ahead of UTC: as the user says, or the file, or the workbook; else those of the nearest zone's city."""
    if options.time_zone:
        return _standard_offset_h(options.time_zone)
    if not math.isnan(file.utc_offset_h):
        return file.utc_offset_h
    is_elsewhere = known.longitude is not None and abs(known.longitude - file.longitude) > _SAME_PLACE
    if known.utc_offset_h is not None and not is_elsewhere:
        notes.append(say("The site's standard time is the workbook's, UTC{offset:+g}.", offset=known.utc_offset_h))
        return known.utc_offset_h
    zone = _nearest_zone(file.latitude, file.longitude)
    words = "The file names no time zone, so that of {zone} is assumed, UTC{offset:+g}. Give --time-zone if not."
    notes.append(say(words, zone=zone, offset=_standard_offset_h(zone)))
    return _standard_offset_h(zone)


def _standard_offset_h(zone: str) -> float:
    offsets = (datetime.datetime(_RULES_OF, month, 1, tzinfo=zone_called(zone)).utcoffset() for month in (1, 7))
    return min(offset.total_seconds() / 3600 if offset else 0.0 for offset in offsets)


def _nearest_zone(latitude: float, longitude: float) -> str:
    """The time zone database gives the place of each zone's main city."""

    def distance(city: tuple[str, ...]) -> float:
        north, east = (float(city[at]) + float(city[at][0] + city[at + 1]) / 60 for at in (0, 2))
        return math.hypot(north - latitude, ((east - longitude + 180) % 360 - 180) * math.cos(math.radians(latitude)))

    table = resources.files("tzdata").joinpath("zoneinfo/zone.tab").read_text(encoding="utf-8")
    return str(min(_CITY.findall(table), key=distance)[4])
