"""An imported URDB tariff, for a workbook of format 1 or 2, which has no place for some of its terms."""

from __future__ import annotations

from dataclasses import replace

from trigen_xl.importers.tariff_merge import Imported
from trigen_xl.model.messages import say
from trigen_xl.model.schedule import terms_of
from trigen_xl.model.tariff import BilledOn

_DAYS_A_MONTH = 365 / 12


def without_newer_terms(imported: Imported) -> Imported:
    case, parts, notes = imported
    charges = tuple(row for row in case.demand_charges if row.billed_on is BilledOn.MONTH_PEAK)
    lost = [*(row.name for row in case.adders), *(row.name for row in case.demand_charges if row not in charges)]
    notes += tuple(say("Not modelled in this older workbook: {name}.", name=name) for name in dict.fromkeys(lost))
    tariffs = []
    for tariff in case.tariffs:
        if daily := terms_of(case, tariff).minimum_per_day:
            notes += (say("The daily minimum was taken as a monthly one, for a month of 365 / 12 days."),)
        tariffs.append(replace(tariff, minimum_per_month=tariff.minimum_per_month or daily * _DAYS_A_MONTH))
    notes += (say("To keep these notes and every charge, run `trigen-xl upgrade` and import the tariff again."),)
    case = replace(case, tariffs=tuple(tariffs), demand_charges=charges, adders=(), tariff_terms=(), tariff_notes=())
    return case, parts, notes
