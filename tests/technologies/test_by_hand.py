"""Each technology on a day small enough to work out by hand. A year has 8,760 hours, and money a 15-year annuity."""

from dataclasses import replace

import numpy as np
import pytest
from open_plants import ABSENT, EXISTING, FIXED, HOUR, SIZED, every_day, with_air, with_sun
from small_cases import day_case, one_day_case, year_case

import trigen_xl
from trigen_xl.engine.appraise import optimise, run_reference
from trigen_xl.engine.calendar import year_of_steps
from trigen_xl.engine.demand import timeline_of
from trigen_xl.engine.placing import by_date
from trigen_xl.model.carbon import YearCarbon
from trigen_xl.model.fuels import FuelSupply, FuelUnit, YearGas
from trigen_xl.model.names import with_values
from trigen_xl.model.series import Series
from trigen_xl.model.tariff import Band, Days
from trigen_xl.model.validate import problems_of
from trigen_xl.report.checks import checks_of
from trigen_xl.technologies.flows import COOLING, ELECTRICITY, GAS, HEAT, STEAM, STEAM_LET_DOWN, Fuel
from trigen_xl.technologies.weather import hours_of_typical_year

DISCOUNT = 1.08 ** -np.arange(1, 16)
ANNUITY = DISCOUNT.sum()
BARE = {"engine_status": ABSENT, "absorption_status": ABSENT, "boiler_efficiency": 0.8}
NOON = 0.5 * ((HOUR >= 10) & (HOUR < 16))  # 3 kWh a day for each kW
PV = {"pv_status": SIZED, "pv_cost_per_size": 1000.0, "pv_fixed_om_per_size": 0.0, "pv_ageing_per_year": 0.0}


def best_of(case):
    assert problems_of(case, ["optimum"]) == []
    best = optimise(case)
    assert [check.label for check in checks_of(best) if not check.passed] == []
    return best


def test_pv_is_sized_to_the_noon_load_where_export_does_not_pay_for_it():
    best = best_of(with_sun(day_case(100, 0, 0, buy=0.2, sell=0.05, **BARE, **PV), NOON))
    assert (best.plant.sizes["pv"], best.npv) == pytest.approx((200, 200 * (ANNUITY * 1095 * 0.2 - 1000)))


def test_pv_exports_beyond_any_engines_size_and_is_curtailed_at_the_limit():
    case = with_sun(
        day_case(100, 0, 0, buy=0.2, sell=0.05, **BARE, **PV | {"pv_status": FIXED, "pv_size": 600.0}), NOON
    )
    assert best_of(case).npv == pytest.approx(ANNUITY * 2190 * (20 + 200 * 0.05) - 600_000)
    assert best_of(with_values(case, {"export_limit_kw": 50.0})).plant.dispatch.output_kw("pv").max() == pytest.approx(
        150
    )


def test_ageing_pv_gives_less_in_each_year_once_it_no_longer_covers_the_load():
    values = PV | {"pv_status": FIXED, "pv_size": 220.0, "pv_ageing_per_year": 0.02, "export_allowed": False}
    used_kw = np.minimum(110 * 0.98 ** np.arange(15), 100)
    best = best_of(with_sun(day_case(100, 0, 0, buy=0.2, **BARE, **values), NOON))
    assert best.npv == pytest.approx(DISCOUNT @ used_kw * 2190 * 0.2 - 220_000)


def test_existing_pv_belongs_to_the_reference():
    case = with_sun(day_case(100, 0, 0, buy=0.2, **BARE, **PV | {"pv_status": EXISTING, "pv_size": 100.0}), NOON)
    assert run_reference(case).first_year_cost == pytest.approx(0.2 * (876_000 - 109_500))
    assert best_of(case).npv == 0


def two_prices(case, night, day):
    bands = (
        Band(name="Day", start=720, end=1080, price_per_kwh=day),
        Band(name="Night", days=Days.OTHER_TIMES, price_per_kwh=night),
    )
    return replace(case, bands=bands)


BATTERY = {"battery_status": SIZED, "battery_cost_per_size": 100.0, "battery_power_cost_per_size": 200.0}
BATTERY |= {"battery_round_trip": 0.81, "battery_floor": 0.25, "battery_life_years": 0}


@pytest.mark.parametrize(("life", "renewals"), [(0, []), (5, [5, 10]), (10, [10])])
def test_a_battery_moves_the_dear_hours_load_and_its_cells_are_replaced(life, renewals):
    """600 kWh out take 600 / 0.9 from the cells, which are three quarters of the size, and 600 / 0.81 from the grid."""
    values = BATTERY | {"battery_life_years": life, "battery_replacement_share": 0.5}
    best = best_of(two_prices(day_case(100, 0, 0, **BARE, **values), 0.05, 0.3))
    kwh = 600 / 0.9 / 0.75
    assert (best.plant.sizes["battery"], best.plant.sizes["battery_power"]) == pytest.approx((kwh, 100))
    cells = 100 * kwh * (1 + sum(0.5 * 1.08**-year for year in renewals))
    assert best.npv == pytest.approx(ANNUITY * 365 * 600 * (0.3 - 0.05 / 0.81) - cells - 20_000)


@pytest.mark.parametrize("build", [one_day_case, year_case])
def test_a_battery_never_burns_electricity_by_charging_and_discharging_at_once(build):
    values = BATTERY | {"battery_status": FIXED, "battery_size": 100.0, "battery_power_size": 50.0, "search_gap": 0.2}
    case = two_prices(build(100, 0, 0, export_allowed=False, **BARE, **values), 0.1, -0.2)
    run = optimise(case).plant.dispatch
    assert run.output_kw("battery").any() and not np.minimum(run.input_kw("battery"), run.output_kw("battery")).any()


def test_a_heat_pump_follows_the_air_and_leaves_the_cold_hours_to_the_boiler():
    """Against boiler heat at 0.05 it needs a COP of 3. It has 2 at night, and 4 at 90 % of its size by day."""
    case = day_case(0, 90, 0, buy=0.15, **BARE, heat_pump_status=SIZED, heat_pump_cost_per_size=100.0)
    best = best_of(with_air(case, np.where(HOUR < 12, -20, 5), "heat_pump", (-5, 2.0, 0.6), (15, 6.0, 1.2)))
    assert best.plant.sizes["heat_pump"] == pytest.approx(100)
    assert best.npv == pytest.approx(ANNUITY * 4380 * 90 * (0.05 - 0.15 / 4) - 10_000)


def test_twelve_monthly_temperatures_serve_without_a_weather_file():
    case = with_air(year_case(0, 0, 100, **BARE), 0, "chiller", (10, 5.0, None), (30, 2.5, None))
    case = with_values(replace(case, year_weather=type(case.year_weather)()), {})
    assert [problem.name for problem in problems_of(case, ["bill"])] == ["location_monthly_temperatures_c"]
    case = with_values(case, {"location_monthly_temperatures_c": (0.0,) * 6 + (30.0,) + (0.0,) * 5})
    assert run_reference(case).first_year_cost == pytest.approx(0.1 * (20 * (8760 - 744) + 40 * 744))


def test_weather_keeps_its_date_and_its_sun_time_on_a_clock_with_summer_time():
    hours = Series(hours_of_typical_year(), np.arange(8760.0))
    case = year_case(1, year=2024, step=30)
    standard = year_of_steps(2024, 30)
    summer = (standard >= np.datetime64("2024-03-31T02:00")) & (standard < np.datetime64("2024-10-27T02:00"))
    line = replace(timeline_of(case), starts=standard + summer * np.timedelta64(60, "m"))
    expected = np.concatenate([np.arange(59 * 24), np.arange(58 * 24, 8760)]).repeat(2)  # 28 February comes twice
    assert by_date(case, line, hours).tolist() == expected.tolist()


ENGINE = {"engine_electric_efficiency": 0.4, "engine_heat_efficiency": 0.4, "engine_om_per_kwh": 0.0}
ENGINE |= {"engine_status": FIXED, "engine_size": 100.0, "boiler_efficiency": 0.8, "absorption_status": ABSENT}


def test_hot_water_cannot_serve_the_steam_demand_but_steam_serves_hot_water():
    values = ENGINE | {"engine_steam_efficiency": 0.1, "demand_steam_share": 0.6}
    run = best_of(day_case(100, 100, 0, buy=0.3, **values)).plant.dispatch
    assert (run.output_kw("engine", STEAM)[0], run.output_kw("boiler")[0], run.dump_kw[0]) == pytest.approx(
        (25, 35, 35)
    )
    run = best_of(day_case(100, 300, 0, buy=0.3, **values)).plant.dispatch
    assert (run.output_kw("engine", HEAT)[0], run.kw(STEAM_LET_DOWN)[0]) == pytest.approx((75, 45))


def test_a_double_effect_chiller_runs_on_the_engines_steam_alone():
    values = ENGINE | {"engine_steam_efficiency": 0.1, "absorption_needs_steam": True, "absorption_cop": 1.2}
    case = day_case(100, 0, 100, buy=0.12, **values | {"absorption_status": FIXED, "absorption_size": 100.0})
    assert best_of(case).plant.dispatch.output_kw("absorption", COOLING) == pytest.approx(30)


def test_a_heat_pump_cannot_meet_a_steam_demand():
    case = day_case(0, 100, 0, **BARE | {"boiler_size": 30.0}, heat_pump_status=EXISTING, demand_steam_share=0.5)
    with pytest.raises(trigen_xl.ShortfallError, match="steam demand: 20 kW short"):
        optimise(case)


def test_unlike_engines_are_loaded_by_what_the_site_can_use():
    """The turbine's heat is worth more than its poorer efficiency costs, but only up to the 110 kW of heat demand."""
    values = ENGINE | {"engine_heat_efficiency": 0.0, "engine2_status": EXISTING, "engine2_size": 100.0}
    values |= {"engine2_electric_efficiency": 0.3, "engine2_heat_efficiency": 0.55, "engine2_om_per_kwh": 0.0}
    run = best_of(day_case(130, 110, 0, buy=0.3, **values)).plant.dispatch
    assert [run.output_kw(key, ELECTRICITY)[0] for key in ("engine", "engine2")] == pytest.approx([70, 60])


def test_a_standby_charge_counts_all_engines():
    values = ENGINE | {"engine2_status": FIXED, "engine2_size": 50.0, "tariffs[1].standby_per_kw": 2.0}
    assert best_of(day_case(200, 0, 0, buy=0.3, **values)).plant.bill.standby == pytest.approx(300)


def test_biogas_is_burnt_first_up_to_its_flow_today_too():
    biogas = FuelSupply(fuel=Fuel.BIOGAS, price=0.06, unit=FuelUnit.M3, kwh_per_unit=6.0, most_kw=150.0)
    values = ENGINE | {"engine_second_fuel": Fuel.BIOGAS, "boiler_second_fuel": Fuel.BIOGAS}
    best = best_of(replace(day_case(100, 100, 0, buy=0.3, **values), fuels=(biogas,)))
    assert best.reference.first_year_cost == pytest.approx(8760 * (30 + 125 * 0.01))
    assert best.plant.first_year_cost == pytest.approx(8760 * (150 * 0.01 + 100 * 0.04))
    assert best.plant.co2_kg[0] == pytest.approx(8760 * 100 * 0.202)


def test_an_oil_boiler_pays_no_gas_charge_and_carbon_on_its_own_factor():
    oil = FuelSupply(fuel=Fuel.OIL, price=0.9, unit=FuelUnit.LITRE, kwh_per_unit=10.0)
    case = day_case(0, 80, 0, **BARE, boiler_fuel=Fuel.OIL, gas_fixed_per_month=500.0, carbon_price_per_t=100.0)
    today = run_reference(replace(case, fuels=(oil,)))
    assert today.first_year_cost == pytest.approx(876_000 * (0.09 + 0.1 * 74.1 * 0.0036))
    assert today.fuel_bills[Fuel.OIL.bus].billed_units.sum() == pytest.approx(87_600)
    assert not today.fuel_bills[GAS].total.any()


@pytest.mark.parametrize("build", [year_case, day_case])
def test_daily_gas_prices_replace_the_gas_price(build):
    days = year_of_steps(2025, 1440)
    prices = np.where(days.astype("datetime64[M]").astype(int) % 12 == 0, 0.08, 0.02)
    case = replace(build(100, 0, 0, buy=0.15, **ENGINE, gas_adder=0.004), year_gas=YearGas(Series(days, prices)))
    assert best_of(case).plant.first_year_cost == pytest.approx(744 * 15 + (8760 - 744) * 250 * 0.024)


def test_growing_demand_is_served_and_billed_in_every_year():
    values = ENGINE | {"demand_electricity_growth": 0.1, "engine_heat_efficiency": 0.0}
    load_kw = 50 * 1.1 ** np.arange(15)
    best = best_of(day_case(50, 0, 0, buy=0.3, **values))
    assert best.npv == pytest.approx(DISCOUNT @ np.minimum(load_kw, 100) * 8760 * 0.2 - 150_000)
    assert best.reference.costs["electricity"] == pytest.approx(load_kw * 8760 * 0.3)


def test_a_new_boiler_is_sized_for_the_last_year_and_an_old_one_falls_short_in_it():
    case = day_case(0, 100, 0, **BARE, demand_heat_growth=0.02)
    new = with_values(case, {"boiler_status": SIZED, "reference_boiler_efficiency": 0.5})
    assert best_of(new).plant.sizes["boiler"] == pytest.approx(100 * 1.02**14)
    with pytest.raises(trigen_xl.ShortfallError, match="in year 15"):
        optimise(with_values(case, {"boiler_size": 110.0}))


def test_a_required_cut_buys_the_pv_that_reaches_it_in_the_last_year_even_at_a_loss():
    values = PV | {"pv_cost_per_size": 3000.0, "pv_ageing_per_year": 0.01, "carbon_required_cut": 0.1}
    case = with_sun(day_case(100, 0, 0, buy=0.1, export_allowed=False, **BARE, **values), NOON)
    best = best_of(case)
    assert best.npv < 0 and best.plant.sizes["pv"] == pytest.approx(80 / 0.99**14, rel=1e-4)
    with pytest.raises(trigen_xl.ShortfallError, match="cannot cut the CO₂ by 30.0%.*25.0% at most"):
        optimise(with_values(case, {"carbon_required_cut": 0.3}))


def test_the_grids_factor_by_region_by_hour_and_over_the_years():
    case = day_case(100 * (HOUR < 12), 0, 0, **BARE, carbon_grid_decline=0.1)
    for region, kg_per_kwh in (("United Kingdom", 0.21579), ("us-al", 713.976 * 0.45359237e-3)):
        emitted = run_reference(with_values(case, {"carbon_region": region})).co2_kg
        assert emitted == pytest.approx(438_000 * kg_per_kwh * 0.9 ** np.arange(15), rel=1e-4)
    hourly = replace(case, year_carbon=YearCarbon(every_day(np.where(HOUR < 12, 0.1, 0.9))))
    assert run_reference(hourly).co2_kg[0] == pytest.approx(43_800)


def test_bad_inputs_of_the_further_units_come_in_one_list():
    values = {"battery_status": FIXED, "engine2_status": EXISTING, "engine2_fuel": Fuel.LPG}
    values |= {"engine_steam_efficiency": 0.5, "carbon_region": "Georgia", "boiler_second_fuel": Fuel.OIL}
    case = replace(day_case(1, 1, 1, **values), fuels=(FuelSupply(fuel=Fuel.OIL, price=1.0, unit=FuelUnit.LITRE),))
    problems = {problem.name: problem for problem in problems_of(case, ["optimum"])}
    assert set(problems) == {
        *("battery_size", "battery_power_size", "engine2_size", "engine2_fuel"),
        *("engine_steam_efficiency", "carbon_region", "fuels[1].kwh_per_unit"),
    }
    assert "Georgia (country) or Georgia (US state)" in problems["carbon_region"].remedy
