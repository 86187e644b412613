"""A site: its demand, and the prices that today's plant and the new one pay."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from trigen_xl.engine.bill import Bill, FuelBill, electricity_bill, fuel_bill
from trigen_xl.engine.demand import timeline_of
from trigen_xl.engine.placing import by_weekday
from trigen_xl.engine.rates import FuelRates, Rates, fuel_rates_of, gas_rates_of, rates_of
from trigen_xl.engine.timeline import Timeline
from trigen_xl.model.case import Case
from trigen_xl.model.messages import Note, say
from trigen_xl.model.schedule import tariff_named
from trigen_xl.model.series import Floats
from trigen_xl.technologies.flows import GAS, Bus, Dispatch, Role

_LEAST_PRICE_SCALE = 0.01  # where energy is free, any scale will do but zero


@dataclass(frozen=True, eq=False)
class Supply:
    """What one plant pays for electricity and for each fuel."""

    rates: Rates
    fuels: Mapping[Bus, FuelRates]

    @property
    def price_scale(self) -> float:
        """The dearest kWh."""
        prices = (self.rates.buy_per_kwh, *(fuel.buy_per_kwh for fuel in self.fuels.values()))
        return max(_LEAST_PRICE_SCALE, *(float(abs(price).max()) for price in prices))

    def electricity_bill(self, case: Case, sizes: Mapping[str, float], dispatch: Dispatch) -> Bill:
        engines_kw = sum(sizes[key] for key in case.engines)
        return electricity_bill(self.rates, dispatch.import_kw, dispatch.export_kw, engines_kw)

    def fuel_bills(self, case: Case, sizes: Mapping[str, float], dispatch: Dispatch) -> dict[Bus, FuelBill]:
        """Of gas, and of each other fuel that a unit of these sizes can burn."""
        connected = {fuel for key, unit in case.units.items() if sizes[key] > 0 for fuel in unit.fuels}
        return {
            fuel: fuel_bill(rates, dispatch.total_kw(Role.INPUT, buses=(fuel,)), fuel in connected)
            for fuel, rates in self.fuels.items()
            if fuel == GAS or fuel in connected
        }


@dataclass(frozen=True, eq=False)
class Site:
    timeline: Timeline
    reference_rates: Rates
    plant_rates: Rates
    reference_gas: FuelRates
    plant_gas: FuelRates
    other_fuels: Mapping[Bus, FuelRates]
    grid_co2_kg_per_kwh: Floats  # in each step of year 1
    notes: tuple[Note, ...]
    failure_seed: int | None = None  # draws one life of engine failures; None takes their expectation

    def supply(self, builds: bool) -> Supply:
        """The new plant's tariff and gas price come with it: where nothing is built, today's hold."""
        rates, gas = (self.plant_rates, self.plant_gas) if builds else (self.reference_rates, self.reference_gas)
        return Supply(rates, {GAS: gas, **self.other_fuels})

    @property
    def prices_come_with_plant(self) -> bool:
        return self.plant_rates.tariff != self.reference_rates.tariff or self.plant_gas is not self.reference_gas


def site_of(case: Case, timeline: Timeline | None = None) -> Site:
    timeline = timeline or timeline_of(case)
    today = tariff_named(case, case.supply.reference_tariff)
    new = tariff_named(case, case.supply.plant_tariff or today.name)
    reference = rates_of(case, today, timeline)
    plant = reference if new is today else rates_of(case, new, timeline)
    gas = gas_rates_of(case, timeline)
    plant_gas = gas if case.gas.plant_price is None else gas_rates_of(case, timeline, case.gas.plant_price)
    others = {row.fuel.bus: fuel_rates_of(case, timeline, row) for row in case.fuels}
    notes = [*timeline.notes, *reference.notes, *plant.notes, *gas.notes]
    grid_co2 = np.full(len(timeline), case.grid_co2_kg_per_kwh)
    if (hourly := case.year_carbon.grid_kg_per_kwh) is not None:
        grid_co2, moved = by_weekday(case, timeline, hourly)
        notes += [say("Hourly CO₂ factors: {note}", note=moved)] if moved else []
    return Site(timeline, reference, plant, gas, plant_gas, others, grid_co2, tuple(dict.fromkeys(notes)))
