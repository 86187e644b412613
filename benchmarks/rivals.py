"""The same problems in other tools, written straight from a case's JSON keys, with none of our engine."""

from __future__ import annotations

import itertools
import json
import logging
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pypsa
from scipy import sparse
from scipy.optimize import linprog

_PLENTY_KW = 1e5


def _read(path: Path) -> tuple[dict[str, Any], Any]:
    keys = {key: value for key, value in json.loads(path.read_text(encoding="utf-8")).items() if value is not None}
    return keys, pd.read_csv(path.parents[1] / keys["demand"])


class _Site:
    """A case as a PyPSA network. Costs are yearly; a link's size and prices count its input."""

    def __init__(self, path: Path) -> None:
        self.folder, (self.keys, demand) = path.parents[1], _read(path)
        self.demand = demand.set_index(pd.DatetimeIndex(demand.pop("time")).rename("snapshot"))
        keys, self.hours, self.network = self.keys, self.demand.index, pypsa.Network()
        self.annuity = sum((1 + keys["rate"]) ** -year for year in range(1, keys["years"] + 1))
        peak = (self.hours.dayofweek < 5) & (self.hours.hour >= 8) & (self.hours.hour < 20)
        self.buy = pd.Series(np.where(peak, keys["peak"], keys["off_peak"]), self.hours)
        self.network.set_snapshots(self.hours)
        self._add_site()
        for name in ("engine", "engine2"):
            if f"{name}_capex" in keys:
                outputs = {"bus2": "heat", "efficiency2": keys[f"{name}_th"]}
                if f"{name}_steam" in keys:
                    outputs |= {"bus3": "steam", "efficiency3": keys[f"{name}_steam"]}
                self._add_machine(name, "gas", "electricity", keys[f"{name}_el"], **outputs)
        if "absorption_capex" in keys:
            source = "steam" if keys.get("absorption_needs_steam") else "heat"
            self._add_machine("absorption", source, "cooling", keys["absorption_cop"])
        self._add_pv_and_heat_pump()
        self._add_stores()

    def _add_site(self) -> None:
        keys, add, steam = self.keys, self.network.add, self.keys.get("steam_share", 0.0)
        add("Bus", ["electricity", "heat", "cooling", "gas", *["steam"] * bool(steam)])
        for carrier, share in (("electricity", 1.0), ("heat", 1 - steam), ("cooling", 1.0)):
            add("Load", carrier, bus=carrier, p_set=share * self.demand[f"{carrier}_kw"])
        if steam:
            add("Load", "steam", bus="steam", p_set=steam * self.demand.heat_kw)
            add("Link", "let-down", bus0="steam", bus1="heat", p_nom=_PLENTY_KW)
        add("Generator", "import", bus="electricity", p_nom=_PLENTY_KW, marginal_cost=self.buy)
        add("Generator", "gas", bus="gas", p_nom=_PLENTY_KW, marginal_cost=keys["gas"])
        if "biogas_kw" in keys:
            add("Generator", "biogas", bus="gas", p_nom=keys["biogas_kw"], marginal_cost=keys["biogas_price"])
        sink = {"p_nom": _PLENTY_KW, "p_min_pu": -1.0, "p_max_pu": 0.0}
        add("Generator", "export", bus="electricity", marginal_cost=keys["sell"], **sink)
        add("Generator", "dump", bus="heat", **sink)
        add(
            "Link", "boiler", bus0="gas", bus1="steam" if steam else "heat", efficiency=keys["boiler"], p_nom=_PLENTY_KW
        )
        add("Link", "chiller", bus0="electricity", bus1="cooling", efficiency=keys["electric_cop"], p_nom=_PLENTY_KW)

    def _add_machine(self, name: str, source: str, product: str, efficiency: float, **more: Any) -> None:
        costs = {
            "capital_cost": self.keys[f"{name}_capex"] / self.annuity,
            "marginal_cost": self.keys.get(f"{name}_om", 0),
        }
        more |= {key: cost * efficiency for key, cost in costs.items()}
        self.network.add("Link", name, bus0=source, bus1=product, efficiency=efficiency, p_nom_extendable=True, **more)

    def _add_pv_and_heat_pump(self) -> None:
        keys, add = self.keys, self.network.add
        if "pv_capex" in keys:
            output = pd.read_csv(self.folder / keys["pv_series"])[keys["pv_column"]].set_axis(self.hours)
            size = {"p_nom_extendable": True, "p_nom_max": keys.get("pv_max_kw", np.inf), "p_max_pu": output}
            cost = keys["pv_capex"] / self.annuity + keys.get("pv_fixed_om", 0.0)
            add("Generator", "pv", bus="electricity", capital_cost=cost, **size)
        if "heat_pump_capex" in keys:
            air_c = pd.read_csv(self.folder / keys["weather"], skiprows=8, header=None, encoding="latin-1")[6]
            cop = pd.Series(np.interp(air_c, keys["heat_pump_temperatures"], keys["heat_pump_cops"]), self.hours)
            # It runs backwards, so that its size counts the heat.
            size = {"p_nom_extendable": True, "p_min_pu": -1.0, "p_max_pu": 0.0}
            cost = keys["heat_pump_capex"] / self.annuity
            add("Link", "heat pump", bus0="heat", bus1="electricity", efficiency=1 / cop, capital_cost=cost, **size)

    def _add_stores(self) -> None:
        keys, add, cyclic = self.keys, self.network.add, {"e_nom_extendable": True, "e_cyclic": True}
        if "store_capex" in keys:
            cost = keys["store_capex"] / self.annuity
            add("Store", "store", bus="heat", capital_cost=cost, standing_loss=keys["store_loss"], **cyclic)
        if "battery_capex_kwh" in keys:
            add("Bus", "battery")
            cost = keys["battery_capex_kwh"] / self.annuity
            add("Store", "battery", bus="battery", capital_cost=cost, e_min_pu=keys["battery_floor"], **cyclic)
            link = {"efficiency": keys["battery_round_trip"] ** 0.5, "p_nom_extendable": True}
            cost = keys["battery_capex_kw"] / self.annuity
            add("Link", "charge", bus0="electricity", bus1="battery", capital_cost=cost, **link)
            add("Link", "discharge", bus0="battery", bus1="electricity", **link)

    def npv(self, method: str) -> float:
        keys, months, model = self.keys, self.hours.month, self.network.optimize.create_model()
        today_kw = self.demand.electricity_kw + self.demand.cooling_kw / keys["electric_cop"]
        fuel_kw = self.demand.heat_kw / keys["boiler"]
        biogas_kwh = fuel_kw.clip(upper=keys.get("biogas_kw", 0.0)).sum()
        gas_kwh = fuel_kw.sum() - biogas_kwh
        imported, gas = (model["Generator-p"].sel(name=name, drop=True) for name in ("import", "gas"))
        if charge := keys.get("demand_charge", 0.0):
            peaks = model.add_variables(lower=0, coords=[pd.RangeIndex(1, 13, name="month")], name="peak")
            model.add_constraints(imported <= peaks.sel(month=pd.Series(months, self.hours).to_xarray()))
            model.objective = model.objective + charge * peaks.sum()
        if "battery_capex_kwh" in keys:  # one rating, at the site's side
            charger, discharger = (model["Link-p_nom"].sel(name=name, drop=True) for name in ("charge", "discharge"))
            model.add_constraints(charger - keys["battery_round_trip"] ** 0.5 * discharger == 0)
        if "co2_cut" in keys:
            most_kg = (1 - keys["co2_cut"]) * (keys["co2_grid"] * today_kw.sum() + keys["co2_gas"] * gas_kwh)
            model.add_constraints(keys["co2_grid"] * imported.sum() + keys["co2_gas"] * gas.sum() <= most_kg)
        options = {"solver": method, "output_flag": False}
        self.network.optimize.solve_model(solver_name="highs", io_api="direct", solver_options=options)
        today = today_kw @ self.buy + charge * today_kw.groupby(months).max().sum()
        today += gas_kwh * keys["gas"] + biogas_kwh * keys.get("biogas_price", 0.0)
        return float(self.annuity * (today - model.objective.value))


def pypsa_npv(path: Path, method: str) -> float:
    """Hourly sizing in PyPSA, on HiGHS's `simplex` or `ipm`."""
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    return _Site(path).npv(method)


def linprog_grid(path: Path) -> list[float]:
    """The NPV grid by one `linprog` call for each pair of sizes and exchange rate, in the order of our cells."""
    keys, demand = _read(path)
    hours, years = demand.hours.to_numpy(float), np.arange(keys["years"])
    power, heat, cold = (demand[f"{name}_kwh"].to_numpy(float) for name in ("electricity", "heat", "cooling"))
    prices = np.outer(
        (1 + keys["electricity_escalation"]) ** years, np.where(demand.band == "peak", keys["peak"], keys["off_peak"])
    )
    months, each_year, rows = np.eye(12)[demand.month - 1], sparse.eye(len(years)), sparse.eye(prices.size)
    old_heat, old_cold = heat / keys["old_boiler"], cold / keys["old_cop"]
    today = power + old_heat + old_cold
    today_cost = prices @ today + keys["demand_charge"] * (months * (today / hours)[:, None]).max(axis=0).sum()
    # Columns: engine, boiler and import of each year's rows, then each year's monthly peaks.
    no_peaks = sparse.csr_matrix((prices.size, 12 * len(years)))
    balances = sparse.bmat(
        [[rows, None, rows, no_peaks], [rows * keys["engine_th"] / keys["engine_el"], rows, None, None]]
    )
    needs = np.tile([power, heat + cold / keys["absorption_cop"]], len(years)).ravel()
    peaks = sparse.hstack([0 * rows, 0 * rows, rows, -sparse.kron(each_year, months * hours[:, None])])
    year = np.concatenate([np.tile(years.repeat(len(hours)), 3), years.repeat(12)])
    discount = (1 + np.array(keys["discount_rates"]))[:, None] ** -(years + 1.0)
    taxes = 1 + np.array(keys["equipment_taxes"], float)[:, None]
    best = np.full((len(taxes), len(discount), len(keys["exchange_rates"])), -np.inf)
    for (at, exchange), engine, boiler in itertools.product(
        enumerate(keys["exchange_rates"]), keys["engine_sizes"], keys["boiler_sizes"]
    ):
        running = [
            keys["gas"] / keys[made] + exchange * keys[om]
            for made, om in (("engine_el", "engine_om"), ("boiler", "boiler_om"))
        ]
        cost = np.concatenate(
            [np.repeat(running, prices.size), prices.ravel(), np.full(12 * len(years), keys["demand_charge"])]
        )
        high = np.full(len(cost), np.inf)
        high[: 2 * prices.size] = np.outer([engine, boiler], np.tile(hours, len(years))).ravel()
        found = linprog(cost, peaks, np.zeros(prices.size), balances, needs, np.column_stack([0 * cost, high]))
        if found.success:
            upkeep = keys["old_boiler_om"] * old_heat + keys["old_chiller_om"] * old_cold - keys["absorption_om"] * cold
            saving = today_cost + exchange * upkeep.sum() - np.bincount(year, cost * found.x) - 12 * keys["gas_fixed"]
            sizes = {"engine": engine, "boiler": boiler, "absorption": (cold / hours).max()}
            investment = exchange * sum(size * keys[f"{name}_capex"] for name, size in sizes.items())
            best[..., at] = np.maximum(best[..., at], discount @ saving - taxes * investment)
    return best.ravel().tolist()
