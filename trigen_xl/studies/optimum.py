"""Which plant earns most?"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from trigen_xl.engine.appraise import optimise
from trigen_xl.engine.cashflow import built_units, present_values
from trigen_xl.engine.indicators import Indicators, indicators_of
from trigen_xl.engine.results import Appraisal
from trigen_xl.model.candidates import candidates
from trigen_xl.model.case import Case
from trigen_xl.model.messages import InputError, Note, ShortfallError, refusal, say
from trigen_xl.model.reference import old_units
from trigen_xl.studies.plain import plain
from trigen_xl.studies.progress import Progress, silent
from trigen_xl.technologies.flows import HEAT_BUSES
from trigen_xl.technologies.storage import Storage
from trigen_xl.technologies.technology import Status, Unit


@dataclass(frozen=True, eq=False)
class OptimumResult:
    appraisal: Appraisal
    indicators: Indicators
    ranking: tuple[tuple[str, Appraisal], ...]  # the ticked catalogue entries, best first; else empty
    notes: tuple[Note, ...]
    # The best plant without a new engine, where one is built beside units that could pay by themselves.
    without_engine: Appraisal | None = None

    def to_json(self) -> dict[str, Any]:
        best = self.appraisal
        sizes = best.plant.sizes
        units = [
            {
                "name": key,
                "label": unit.name,
                "technology": best.case.units[unit.owner or key].technology.key(),
                "size": sizes[key],
                "size_unit": unit.technology.size_unit,
                "is_new": unit.is_bought,
            }
            for key, unit in best.case.units.items()
        ]
        figures: dict[str, Any] = plain(
            {
                "npv": best.npv,
                "investment": best.cash.investment,
                "reference_cost": best.reference.first_year_cost,
                "plant_cost": best.plant.first_year_cost,
                "engine_kw": sizes["engine"],
                "absorption_kw": sizes["absorption"],
                "store_kwh": sizes["heat_store"],
                "gap": best.proof.gap,
                "gap_covers": best.proof.covers,
                "irr": best.cash.irr.value,
                "payback_years": best.cash.payback_years,
                "co2_t": self.indicators.co2_kg / 1000,
                "reference_co2_t": self.indicators.reference_co2_kg / 1000,
                "units": units,
                "notes": [str(note) for note in self.notes],
            }
        )
        return figures


def run(case: Case, progress: Progress = silent) -> OptimumResult:
    tried = candidates(case)
    ranking, left_out = [], []
    for index, (name, candidate) in enumerate(tried):
        progress("Sizing the plant", index / len(tried))
        try:
            ranking.append((name, optimise(candidate)))
        except ShortfallError:
            left_out.append(say("{name} cannot meet demand and is left out.", name=name))
            if len(left_out) == len(tried):
                raise
    ranking.sort(key=lambda entry: -entry[1].npv)
    name, best = ranking[0]
    _ask_for_smallest_size(best)
    chosen = [say("Chosen from the catalogue: {name}.", name=name)] if name and best.builds else []
    notes = (*chosen, *best.notes, *left_out)
    return OptimumResult(best, indicators_of(best), tuple(ranking) if name else (), notes, _without_engine(best))


def _ask_for_smallest_size(best: Appraisal) -> None:
    """Where only a lump sum could make a plant pay, the best is the smallest that earns it: only the user knows."""
    lump_sum = -present_values(best.case).if_built
    if best.proof.token_gain > 0 and lump_sum > 0:
        unit = next(unit for unit in best.case.units.values() if unit.status is Status.SIZED)
        message = (
            f"No plant pays by itself, but the grant or avoided investment brings {lump_sum:,.0f} for building any. "
            "A token unit would collect it."
        )
        remedy = "Give the smallest size that earns it, here or for another unit."
        raise refusal(message, remedy, name=f"{unit.key}_{'sizes' if unit.technology.sizes else 'min_size'}")


def _without_engine(best: Appraisal) -> Appraisal | None:
    """None unless an engine is built beside more than what lives on its heat: absorption chillers and heat stores."""
    case = best.case
    built = [case.units[key] for key in built_units(case, best.plant.sizes)]

    def lives_on_heat(unit: Unit[Any]) -> bool:
        return any(
            bus in HEAT_BUSES for bus in ((unit.product,) if isinstance(unit.technology, Storage) else unit.inputs)
        )

    others = [unit for unit in built if not (unit.technology.is_engine or lives_on_heat(unit))]
    if not any(unit.technology.is_engine for unit in built) or not (others or old_units(case)):
        return None
    absent: dict[str, Any] = {
        key: replace(case.sections[key], status=Status.ABSENT) for key in case.engines if case.units[key].is_bought
    }
    try:
        return optimise(replace(case, **absent))
    except InputError:  # the plant cannot do without it
        return None
