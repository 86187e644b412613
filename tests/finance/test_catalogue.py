import json
from dataclasses import replace

import pytest

from trigen_xl.model.candidates import candidates
from trigen_xl.model.case import Case
from trigen_xl.model.catalogue import DEFAULT_CATALOGUE, Entry
from trigen_xl.model.equipment import LoadPoint, Outage, PricePoint, UnitName
from trigen_xl.model.names import with_values
from trigen_xl.technologies.technology import Currency, Status

ENGINE, MICRO = "Engine 500-1000 kW", "Microturbine 65-200 kW"
SINGLE, DOUBLE = "Single-effect chiller 176-703 kW", "Double-effect chiller 176-703 kW"


def ticking(*names, case=None):
    return with_values(case or Case(), {f"catalogue[{name}].use": True for name in names})


def test_nothing_ticked_is_the_case_itself():
    assert candidates(Case()) == [("", Case())]


def test_a_prime_mover_without_steam_gets_no_double_effect_chiller():
    found = dict(candidates(ticking(ENGINE, MICRO, SINGLE, DOUBLE)))
    assert list(found) == [f"{ENGINE} + {SINGLE}", f"{ENGINE} + {DOUBLE}", f"{MICRO} + {SINGLE}"]
    assert not any(entry.use for case in found.values() for entry in case.catalogue)
    double, single = found[f"{ENGINE} + {DOUBLE}"].absorption, found[f"{ENGINE} + {SINGLE}"].absorption
    assert (double.cop, double.engine_only, double.engine_heat_share) == pytest.approx(
        (1.42 * 0.85, True, 0.169 / 0.419)
    )
    assert (single.cop, single.engine_only) == (0.74 * 0.85, False)
    assert dict(candidates(ticking(MICRO, DOUBLE)))[MICRO].absorption.status is Status.ABSENT


def test_an_entry_replaces_its_unit_alone_on_lhv():
    own = Case(
        price_points=tuple(PricePoint(unit=unit, size=1.0, cost=1.0) for unit in (UnitName.ENGINE, UnitName.BOILER)),
        load_points=(LoadPoint(load=1.0, efficiency=0.3),),
    )
    own = with_values(own, {"engine_count": 2, "engine_start_cost": 20.0, "exchange_rate": 4.0})
    [(_, case)] = candidates(ticking(ENGINE, case=own))
    engine = case.engine
    assert (engine.electric_efficiency, engine.heat_efficiency) == pytest.approx((0.3655 * 1.108, 0.419 * 1.108))
    assert (engine.min_size, engine.max_size, engine.currency, engine.start_cost) == (1000, 2000, Currency.FOREIGN, 5)
    assert [(point.size, point.cost) for point in case.price_points] == [(1, 1), (500, 1_575_000), (1000, 2_800_000)]
    assert (case.load_points, case.absorption) == ((), own.absorption)


def test_an_entry_brings_its_maintenance_unless_the_user_has_typed_some():
    [(_, case)] = candidates(ticking(MICRO))
    assert [(stop.month, stop.hours) for stop in case.outages] == [(3, 66), (4, 66), (7, 66), (10, 66)]
    own = Case(outages=(Outage(month=8, hours=100.0),))
    assert candidates(ticking(MICRO, case=own))[0][1].outages == own.outages


def test_one_model_is_bought_or_not():
    sizes = {"min_kw": 90.0, "max_kw": 90.0, "cost_per_kw_at_min": 300.0, "cost_per_kw_at_max": 300.0}
    entry = Entry(use=True, name="Quoted", electric_efficiency=0.35, heat_efficiency=0.5, **sizes)
    [(_, case)] = candidates(replace(Case(), catalogue=(entry,)))
    assert (case.engine.sizes, case.engine.cost_per_size, case.engine.electric_efficiency) == ((0, 90), 300, 0.35)


def test_the_default_figures_are_reopts(shared):
    folder = shared / "data" / "equipment"
    classes = [
        (*kind["tech_sizes_for_cost_curve"][at], *costs, kind["electric_efficiency_full_load"][at])
        for kind in json.loads((folder / "chp_defaults.json").read_text()).values()
        for at, costs in enumerate(kind["installed_cost_per_kw"])
        if at  # class 0 is the mean of the others
    ]
    assert classes == [
        (one.min_kw, one.max_kw, one.cost_per_kw_at_min, one.cost_per_kw_at_max, one.electric_efficiency)
        for one in DEFAULT_CATALOGUE
        if not one.is_chiller
    ]
    kinds = json.loads((folder / "chp_defaults.json").read_text()).values()
    assert [
        (
            kind["cooling_thermal_factor"][at],
            tuple(stop["month"] for stop in kind["unavailability_periods"]),
            sum(stop["duration_hours"] for stop in kind["unavailability_periods"]),
            *(kind["thermal_efficiency_full_load"][medium][at] for medium in ("hot_water", "steam")),
            *(kind[name][at] for name in ("om_cost_per_kwh", "min_turn_down_fraction")),
        )
        for kind in kinds
        for at in range(1, len(kind["installed_cost_per_kw"]))
    ] == [
        (
            *(one.absorption_factor, one.maintenance_months, one.maintenance_hours * len(one.maintenance_months)),
            *(one.heat_efficiency, one.steam_efficiency, one.om_per_kwh, one.min_load),
        )
        for one in DEFAULT_CATALOGUE
        if not one.is_chiller
    ]
    water = json.loads((folder / "absorption_chiller_defaults.json").read_text())["hot_water"]
    chiller = next(entry for entry in DEFAULT_CATALOGUE if entry.name == SINGLE)
    per_ton = water["installed_cost_per_ton"][water["tech_sizes_for_cost_data"].index(200)]
    assert chiller.max_kw * chiller.cost_per_kw_at_max == pytest.approx(200 * per_ton, rel=1e-3)
