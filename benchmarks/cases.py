"""Read a reference case: a JSON file of prices and equipment, and the CSV file of demand that it names.

Leaving a key out, or setting it to null, leaves that unit or charge out. Energy prices are first-year prices a kWh.
"""

from __future__ import annotations

import csv
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from trigen_xl.engine.calendar import year_of_steps
from trigen_xl.importers.tariff_merge import TariffChoice
from trigen_xl.importers.urdb import with_urdb_tariff
from trigen_xl.model.case import Case
from trigen_xl.model.demand import CARRIERS, Demand, DemandForm, MonthlyBand, YearDemand
from trigen_xl.model.equipment import Connection, Outage, Reference, TemperaturePoint, UnitName
from trigen_xl.model.finance import Finance
from trigen_xl.model.fuels import FuelSupply
from trigen_xl.model.messages import InputError, Problem
from trigen_xl.model.names import with_values
from trigen_xl.model.project import Project
from trigen_xl.model.series import Series
from trigen_xl.model.studies import Grid, Run, Search
from trigen_xl.model.tariff import Band, Days, DemandCharge, Escalation, Gas, GasPrice, Tariff
from trigen_xl.technologies.absorption import Absorption
from trigen_xl.technologies.battery import Battery
from trigen_xl.technologies.boiler import Boiler
from trigen_xl.technologies.compressor import ElectricChiller
from trigen_xl.technologies.engine import Engine
from trigen_xl.technologies.flows import Fuel
from trigen_xl.technologies.pv import Pv
from trigen_xl.technologies.technology import Currency, Status
from trigen_xl.technologies.thermal_store import HeatStore
from trigen_xl.technologies.weather import TYPICAL_YEAR, YearSolar, YearWeather


class Keys:
    """A case's keys. It remembers which were read, so that none is dropped in silence."""

    def __init__(self, path: Path) -> None:
        found = json.loads(path.read_text(encoding="utf-8-sig"))
        self.values = {key: value for key, value in found.items() if value is not None}
        self.path, self.read = path, {"expected"}

    def __call__(self, key: str, default: Any = None) -> Any:
        self.read.add(key)
        return self.values.get(key, default)

    def fields(self, **keys: str) -> dict[str, Any]:
        """Model fields from the keys that are present; the others keep the model's defaults."""
        return {field: _typed(self(key)) for field, key in keys.items() if self(key) is not None}

    def file(self, key: str) -> Path:
        """Paths are relative to the folder that holds `cases` and `data`; a case may also lie elsewhere."""
        name, shared = self(key, ""), Path(__file__).resolve().parents[2] / "shared"
        for folder in (*self.path.resolve().parents[:2][::-1], shared, Path.cwd()):
            if (folder / name).is_file():
                return folder / name
        raise InputError([Problem(f"The case's {key} file was not found.", "Correct the path.", key, name)])

    def refuse_unread(self) -> None:
        if unread := sorted(self.values.keys() - self.read):
            raise InputError(Problem("The case has a key that is not known.", "Remove it.", "", key) for key in unread)


def _typed(value: Any) -> float | tuple[float, ...]:
    return tuple(map(float, value)) if isinstance(value, list) else float(value)


def case_from_json(path: str | Path) -> Case:
    """The case's inputs, with its one study ticked."""
    path = Path(path)
    keys = Keys(path)
    study = keys("study", "optimum")
    case = Case(
        project=Project(title=path.stem, currency="R$" if study == "grid" else "$"),
        run=Run(**{"optimum": False, "bill": False, "size_curve": False, study: True}),
        finance=Finance(years=int(keys("years", Finance.years)), **keys.fields(**_FINANCE)),
        # A case with an income tax follows REopt's conventions, of which one is that a single dispatched year repeats.
        search=Search(year_by_year=keys("income_tax") is None),
        grid=Grid(**keys.fields(**{name: name for name in ("discount_rates", "exchange_rates", "equipment_taxes")})),
        **_demand(keys.file("demand")),
        **_prices(keys),
        **(_replacement_plant(keys) if study == "grid" else _added_plant(keys)),
    )
    for add in (
        _with_tariff,
        _with_stops,
        _with_pv,
        _with_battery,
        _with_heat_pump,
        _with_steam,
        _with_biogas,
        _with_co2,
    ):
        case = add(case, keys)
    if case.grid.exchange_rates and keys("exchange_rate") is None:
        case = replace(case, finance=replace(case.finance, exchange_rate=case.grid.exchange_rates[0]))
    keys.refuse_unread()
    return case


_FINANCE = {"discount_rate": "rate", "income_tax": "income_tax", "exchange_rate": "exchange_rate"}


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def _demand(path: Path) -> dict[str, Any]:
    rows = _rows(path)
    if "band" in rows[0]:
        bands = tuple(
            MonthlyBand(
                month=int(row["month"]),
                band=row["band"].replace("_", "-").capitalize(),
                hours=float(row["hours"]),
                **{f"{carrier}_kwh": float(row.get(f"{carrier}_kwh") or 0) for carrier in CARRIERS},
            )
            for row in rows
        )
        return {"demand": Demand(form=DemandForm.MONTHLY_BANDS), "monthly_bands": bands}
    starts = np.array([row["time"] for row in rows], dtype="datetime64[m]")
    columns = [f"{carrier}_kw" for carrier in CARRIERS if f"{carrier}_kw" in rows[0]]
    series = {column: Series(starts, np.array([float(row[column]) for row in rows])) for column in columns}
    return {"demand": Demand(form=DemandForm.FULL_YEAR), "year_demand": YearDemand(**series)}


def _prices(keys: Keys) -> dict[str, Any]:
    off_peak = float(keys("off_peak", 0.0))
    peak = float(keys("peak", off_peak))
    days, start_h, end_h = (Days.EVERY_DAY, 18, 21) if keys("study") == "grid" else (Days.WEEKDAYS, 8, 20)
    block = keys("gas_block_above_kwh")
    growth = keys.fields(
        electricity="electricity_escalation",
        demand="demand_charge_escalation",
        export="sell_escalation",
        gas="gas_escalation",
        om="om_escalation",
    )
    return {
        "tariffs": (Tariff(name="Standard", **keys.fields(export_price_per_kwh="sell")),),
        "bands": (
            Band(name="Peak", days=days, start=start_h * 60, end=end_h * 60, price_per_kwh=peak),
            Band(name="Off-peak", days=Days.OTHER_TIMES, price_per_kwh=off_peak),
        ),
        "demand_charges": (DemandCharge(name="Monthly peak", price_per_kw=float(keys("demand_charge", 0.0))),),
        "gas": Gas(price=float(keys("gas", 0.0)), **keys.fields(fixed_per_month="gas_fixed")),
        "gas_prices": () if block is None else (GasPrice(above=float(block), price=float(keys("gas_block_price"))),),
        "escalation": Escalation(**growth),
    }


def _purchase(keys: Keys, name: str, size_unit: str = "kw") -> dict[str, Any]:
    """The status, costs and sizes of a unit that may be bought if it has a price."""
    offered = Status.SIZED if keys(f"{name}_{size_unit}") is None else Status.FIXED
    return {
        "status": Status.ABSENT if keys(f"{name}_capex") is None else offered,
        "currency": Currency.FOREIGN if keys("study") == "grid" else Currency.LOCAL,
        **keys.fields(
            size=f"{name}_{size_unit}",
            cost_per_size=f"{name}_capex",
            fixed_om_per_size=f"{name}_fixed_om",
            min_size=f"{name}_min_{size_unit}",
            max_size=f"{name}_max_{size_unit}",
            sizes=f"{name}_sizes",
        ),
    }


def _machine(keys: Keys, name: str, **own: str) -> dict[str, Any]:
    return {**_purchase(keys, name), **keys.fields(om_per_kwh=f"{name}_om", min_load=f"{name}_min_load", **own)}


def _engine(keys: Keys, name: str) -> Engine:
    """A case gives hot water and steam side by side; the workbook has steam as a part of all heat."""
    own = {
        "electric_efficiency": "el",
        "heat_efficiency": "th",
        "steam_efficiency": "steam",
        "start_cost": "start_cost",
        "forced_outage": "forced_outage",
        "repair_hours": "repair_hours",
    }
    engine = Engine(**_machine(keys, name, **{field: f"{name}_{key}" for field, key in own.items()}))
    heat_efficiency = engine.heat_efficiency + engine.steam_efficiency
    return replace(engine, heat_efficiency=heat_efficiency, count=int(keys(f"{name}_count", 1)))


def _new_units(keys: Keys) -> dict[str, Any]:
    further = {name: _engine(keys, name) for name in ("engine2", "engine3", "engine4")}
    return {
        "engine": _engine(keys, "engine"),
        **{name: engine for name, engine in further.items() if engine.status is not Status.ABSENT},
        "boiler": Boiler(**_machine(keys, "boiler", efficiency="boiler")),
        "absorption": Absorption(**_machine(keys, "absorption", cop="absorption_cop")),
        "heat_store": HeatStore(**_purchase(keys, "store", "kwh"), loss_per_hour=float(keys("store_loss", 0.0))),
        "chiller": ElectricChiller(
            status=Status.ABSENT if keys("electric_cop") is None else Status.EXISTING,
            **keys.fields(cop="electric_cop"),
        ),
    }


def _added_plant(keys: Keys) -> dict[str, Any]:
    """New units join a boiler and an electric chiller that are there already."""
    units = _new_units(keys)
    if keys("boiler") is not None and units["boiler"].status is Status.ABSENT:
        units["boiler"] = replace(units["boiler"], status=Status.EXISTING)
    return {**units, "connection": Connection(export_allowed=keys("sell") is not None)}


def _replacement_plant(keys: Keys) -> dict[str, Any]:
    """New units, priced in foreign money, replace an electric boiler and an electric chiller."""
    units = _new_units(keys)
    if units["absorption"].status is Status.SIZED:
        units["absorption"] = replace(units["absorption"], status=Status.PEAK)
    old = keys.fields(
        electric_boiler_efficiency="old_boiler",
        electric_boiler_om_per_kwh="old_boiler_om",
        chiller_cop="old_cop",
        chiller_om_per_kwh="old_chiller_om",
    )
    return {
        **units,
        "connection": Connection(export_allowed=keys("sell") is not None, dump_allowed=False),
        "reference": Reference(currency=Currency.FOREIGN, **old),
    }


def _with_tariff(case: Case, keys: Keys) -> Case:
    if keys("tariff") is None:
        return case
    return with_urdb_tariff(case, keys.file("tariff"), TariffChoice(replace=True))[0]


def _with_stops(case: Case, keys: Keys) -> Case:
    """A case's stops are of all engines at once."""
    stops = (Outage(month=int(month), day=int(day), hours=float(hours)) for month, day, hours in keys("stops", ()))
    together = {f"{key}_stops_in_turn": False for key in case.engines} if keys("stops") else {}
    return with_values(replace(case, outages=tuple(stops)), together)


def _a_year_of(values: list[float]) -> Series:
    """The first value is that of the year's first step."""
    year, hours = (TYPICAL_YEAR, 8760) if len(values) % 8760 == 0 else (2004, 8784)
    return Series(year_of_steps(year, 60 * hours // len(values)), np.array(values))


def _with_pv(case: Case, keys: Keys) -> Case:
    if keys("pv_series") is None:
        return case
    output = _a_year_of([float(row[keys("pv_column")]) for row in _rows(keys.file("pv_series"))])
    pv: dict[str, Any] = {"pv": Pv(**{"fixed_om_per_size": 0.0, **_purchase(keys, "pv")}, ageing_per_year=0.0)}
    return replace(case, year_solar=YearSolar(pv_kw_per_kw=output), **pv)


def _with_battery(case: Case, keys: Keys) -> Case:
    if keys("battery_capex_kwh") is None:
        return case
    battery = Battery(
        status=Status.SIZED,
        cost_per_size=float(keys("battery_capex_kwh")),
        power_cost_per_size=float(keys("battery_capex_kw", 0.0)),
        round_trip=float(keys("battery_round_trip", 1.0)),
        floor=float(keys("battery_floor", 0.0)),
        life_years=0,
    )
    section: dict[str, Any] = {"battery": battery}
    return replace(case, **section)


def _with_heat_pump(case: Case, keys: Keys) -> Case:
    if keys("weather") is not None:
        lines = keys.file("weather").read_text(encoding="latin-1").splitlines()
        dry_bulb_c = [float(row[6]) for row in csv.reader(lines[8:]) if row]  # an EPW file has eight lines of heading
        case = replace(case, year_weather=YearWeather(temperature_c=_a_year_of(dry_bulb_c)))
    if keys("heat_pump_capex") is None:
        return case
    table = zip(keys("heat_pump_temperatures", ()), keys("heat_pump_cops", ()), strict=True)
    name = UnitName.of("heat_pump")
    points = tuple(TemperaturePoint(unit=name, temperature_c=float(air), efficiency=float(cop)) for air, cop in table)
    heat_pump = replace(case.heat_pump, **_machine(keys, "heat_pump", cop="heat_pump_cop"))
    return replace(case, heat_pump=heat_pump, temperature_points=points)


def _with_steam(case: Case, keys: Keys) -> Case:
    return with_values(
        case,
        {
            "demand_steam_share": float(keys("steam_share", 0.0)),
            "absorption_needs_steam": bool(keys("absorption_needs_steam", False)),
        },
    )


def _with_biogas(case: Case, keys: Keys) -> Case:
    if keys("biogas_kw") is None:
        return case
    biogas = FuelSupply(fuel=Fuel.BIOGAS, price=float(keys("biogas_price", 0.0)), most_kw=float(keys("biogas_kw")))
    burners = (key for key, unit in case.units.items() if unit.fuels)
    return with_values(replace(case, fuels=(biogas,)), {f"{key}_second_fuel": Fuel.BIOGAS for key in burners})


def _with_co2(case: Case, keys: Keys) -> Case:
    values = keys.fields(grid_co2_kg_per_kwh="co2_grid", gas_co2_kg_per_kwh="co2_gas", carbon_required_cut="co2_cut")
    return with_values(case, {**values, "export_credit": False} if values else {})
