"""PV and collectors: against PVWatts, REopt, textbook geometry and hand calculation."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from doubtful_cases import places, warnings
from open_plants import ABSENT, EXISTING, FIXED, SIZED, SUN, every_day, with_sun
from small_cases import day_case, year_case

import trigen_xl
from trigen_xl.engine.appraise import optimise
from trigen_xl.importers.tariff_merge import TariffChoice
from trigen_xl.importers.urdb import with_urdb_tariff
from trigen_xl.model.fuels import FuelSupply
from trigen_xl.model.names import with_values
from trigen_xl.model.series import Series
from trigen_xl.model.validate import problems_of
from trigen_xl.technologies import solar
from trigen_xl.technologies.flows import Fuel
from trigen_xl.technologies.pv import Mounting, Pv
from trigen_xl.technologies.solar_thermal import SolarThermal
from trigen_xl.technologies.sunlight import PlaneLight, sun_at
from trigen_xl.technologies.synthetic_weather import synthetic_weather
from trigen_xl.technologies.weather import Climate, Location, YearSolar, YearWeather, hours_of_typical_year, months_of

HOURS = hours_of_typical_year()
MILAN, SYDNEY = Location(45.5, 9.2, 1.0), Location(-33.9, 151.2, 10.0)
BARE = {"engine_status": ABSENT, "absorption_status": ABSENT}


def output(unit, location, weather=None):
    return unit.output_per_size(Climate(location, weather or YearWeather(), YearSolar())).values


def site(location=MILAN, weather=True, **values):
    case = day_case(300, 200, 0, buy=0.2, **BARE | {"pv_status": SIZED} | values)
    return replace(case, location=location, year_weather=synthetic_weather(MILAN, 1.25) if weather else YearWeather())


def columns(path):
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0] if name != "time"}


def test_the_sun_stands_where_the_textbook_has_it():
    """Duffie and Beckman: at 43° north on 13 February at 9:30 solar time, 66.5° and 40° east of south."""
    quarter_hour_behind = np.array(["2001-02-13T09:14"], "datetime64[m]")  # the equation of time is −14 minutes
    sun = sun_at(Location(43.0), quarter_hour_behind, 60)
    assert (sun.zenith[0], sun.azimuth[0]) == pytest.approx((66.5, 140.0), abs=0.5)


def test_pv_at_its_rating_loses_only_the_losses_and_is_clipped_by_its_inverter():
    light = PlaneLight(np.array([0.0, 1000.0]), np.zeros(2), np.zeros(2))
    cool = Pv(loss_per_kelvin=0.0, losses=0.04, dc_ac_ratio=1 / (0.96 * 0.96))  # the inverter at just its full load
    assert cool.panel.kw_per_size(light, np.zeros(2), 1.0) == pytest.approx([0, 0.96 * 0.96])
    assert Pv(dc_ac_ratio=2.0).panel.kw_per_size(light, np.zeros(2), 1.0) == pytest.approx([0, 0.5])


def test_a_collector_follows_its_curve_and_stops_in_weak_light():
    light = PlaneLight(np.array([800.0, 800.0, 100.0]), np.zeros(3), np.array([0.0, 50.0, 0.0]))
    lost = 3.75 * 40 + 0.02 * 40**2
    expected = np.array([0.775 * 800 - lost, 0.775 * 0.9 * 800 - lost, 0]) * 0.9 / 1000
    assert SolarThermal().panel.kw_per_size(light, np.full(3, 20.0), 1.0) == pytest.approx(expected)


def test_facing_and_mounting_act_as_they_must_in_both_hemispheres():
    for location, equator in ((MILAN, 180.0), (SYDNEY, 0.0)):
        weather = synthetic_weather(location, 1.25)
        usual, east = output(Pv(), location, weather), output(Pv(azimuth=90.0), location, weather)
        assert np.array_equal(usual, output(Pv(azimuth=equator), location, weather))
        assert output(Pv(azimuth=180 - equator), location, weather).sum() < east.sum() < usual.sum()
        assert east.reshape(-1, 24).sum(axis=0).argmax() < usual.reshape(-1, 24).sum(axis=0).argmax()
        roof, rack, tracker = (output(Pv(mounting=each), location, weather).sum() for each in Mounting)
        assert roof < rack < tracker < 1.4 * roof


@pytest.mark.parametrize(("latitude", "kwh"), [(52.0, 950.0), (-33.9, 1500.0), (0.0, 1400.0), (69.0, 700.0)])
def test_a_typed_yield_becomes_a_year_of_clear_and_dull_days(latitude, kwh):
    kw = output(Pv(yearly_yield=kwh), Location(latitude))
    assert kw.sum() == pytest.approx(kwh) and kw.min() == 0 and 0.55 < kw.max() <= 1 / 1.2
    april = kw[months_of(HOURS) == 3].reshape(-1, 24).sum(axis=1)
    assert april.max() > 2.5 * april.min()
    months = np.bincount(months_of(HOURS), kw)
    assert latitude == 0 or (months[5] > months[11]) == (latitude > 0)


def test_a_typed_yield_scales_the_weather_within_the_inverters_limit():
    weather = synthetic_weather(MILAN, 1.25)
    kw = output(Pv(yearly_yield=1600.0, dc_ac_ratio=1.5), MILAN, weather)
    assert (kw.sum(), kw.max()) == pytest.approx((1600, 1 / 1.5))


def test_other_costs_and_sizes_compute_no_output_anew():
    output(Pv(yearly_yield=1200.0), MILAN)
    before = solar._modelled.cache_info().misses
    output(Pv(yearly_yield=1200.0, cost_per_size=1.0, max_size=5.0, ageing_per_year=0.01), MILAN)
    assert solar._modelled.cache_info().misses == before


def test_the_roof_limits_both_and_the_notes_name_the_source():
    values = {"pv_cost_per_size": 100.0, "pv_roof_area_m2": 1000.0, "solar_thermal_status": SIZED}
    values |= {"solar_thermal_cost_per_size": 1.0, "solar_thermal_roof_area_m2": 100.0}
    best = optimise(site(weather=False, pv_yearly_yield=1200.0, solar_thermal_yearly_yield=500.0, **values))
    assert (best.plant.sizes["pv"], best.plant.sizes["solar_thermal"]) == pytest.approx((110, 45))
    assert sum("synthetic year" in note for note in best.notes) == 2
    notes = " ".join(optimise(site(pv_status=EXISTING, pv_size=50.0)).notes)
    assert "from the sheet Weather" in notes and "demand must include" in notes


def test_collectors_save_the_boilers_gas():
    values = {"solar_thermal_status": FIXED, "solar_thermal_size": 100.0, "boiler_efficiency": 0.8}
    best = optimise(with_sun(day_case(0, 200, 0, **BARE, **values)))
    saved = 100 * 0.6 * SUN.sum() * 365 / 0.8 * 0.04
    assert best.npv == pytest.approx(saved * (1.08 ** -np.arange(1, 16)).sum() - 70_000)


@pytest.mark.parametrize(
    ("case", "names"),
    [
        (lambda: site(weather=False), ["pv_yearly_yield"]),
        (lambda: site(Location(), weather=False, pv_yearly_yield=1000.0), ["location_latitude"]),
        (lambda: site(weather=False, pv_yearly_yield=2900.0), ["pv_yearly_yield"]),
        (lambda: site(Location(45.5)), ["location_longitude", "location_utc_offset_h"]),
        (lambda: site(Location(45.5, -30.0, 1.0)), ["location_longitude"]),
        (lambda: site(Location(-45.5, 9.2, 1.0)), ["location_latitude"]),
        (lambda: site(pv_status=FIXED, pv_size=200.0, pv_roof_area_m2=1000.0), ["pv_size"]),
    ],
)
def test_what_cannot_be_right_is_refused(case, names):
    assert [problem.name for problem in problems_of(case(), ["optimum"])] == names


@pytest.mark.parametrize(
    ("case", "names"),
    [
        (lambda: site(), []),
        (lambda: site(pv_azimuth=0.0), ["pv_azimuth"]),
        (lambda: site(pv_yearly_yield=4.0), ["pv_yearly_yield"]),
        (lambda: site(pv_losses=0.86), ["pv_losses"]),
        (lambda: site(Location(45.5, 9.2, 0.0)), ["location_utc_offset_h"]),
        (lambda: site(currency="€"), ["pv_cost_per_size"]),
        (lambda: site(solar_thermal_status=SIZED, solar_thermal_fluid_c=140.0), ["solar_thermal_fluid_c"]),
        (lambda: site(pv_status=ABSENT), ["year_weather[1].temperature_c"]),
        (lambda: with_sun(site(weather=False, pv_tilt=30.0)), ["pv_tilt", "year_solar[1].collector_kw_per_m2"]),
        (
            lambda: replace(site(weather=False), year_solar=YearSolar(every_day(SUN / 9))),
            ["year_solar[1].pv_kw_per_kw"],
        ),
        (lambda: replace(site(), fuels=(FuelSupply(fuel=Fuel.WOOD, price=0.03),)), ["fuels[1].fuel"]),
    ],
)
def test_slips_and_idle_inputs_draw_one_warning(case, names):
    assert places(warnings(case(), ("optimum",))) == names


def test_reopts_pv_result_through_a_workbook(shared, tmp_path):
    """REopt grows prices in year 1 too, ages the panels by one mean factor, and writes off 85 % of the cost."""
    data = columns(shared / "data/reopt/palmdale_pv_retail.csv")
    case = year_case(data["electricity_kw"], year=2017, **BARE, boiler_status=ABSENT, chiller_status=ABSENT)
    tariff = shared / "data/reopt/sce_5ed6c1a1_as_of_2023.json"
    case = with_urdb_tariff(case, tariff, TariffChoice(replace=True))[0]
    written_off = 0.2 * np.array([0.2, 0.32, 0.192, 0.1152, 0.1152, 0.0576]) + [0.8, 0, 0, 0, 0, 0]
    values = {"years": 20, "discount_rate": 0.0564, "income_tax": 0.4, "tax_credit": 0.3, "export_allowed": False}
    values |= {"depreciation_schedule": tuple((0.85 * written_off).round(8).tolist()), "escalation_om": 0.025}
    values |= {f"escalation_{kind}": 0.026 for kind in ("electricity", "demand", "fixed")}
    values |= {"tariffs[1].tax_rates": (0.026,), "tariffs[1].ratchet": 0.0}
    values |= {"pv_status": SIZED, "pv_cost_per_size": 1592.0, "pv_fixed_om_per_size": 17 * 1.025}
    output = Series(case.year_demand.electricity_kw.starts, data["pv_kw_per_kw"] * 0.958515)
    case = replace(with_values(case, values | {"pv_ageing_per_year": 0.0}), year_solar=YearSolar(output))
    best = trigen_xl.run(trigen_xl.new(tmp_path / "palmdale.xlsx", case), studies="optimum").optimum.appraisal
    after_tax_years = 0.6 * (1.026 ** np.arange(20) / 1.0564 ** np.arange(1, 21)).sum()
    quarter_day = 0.25 * case.tariffs[0].fixed_per_day * 1.026  # REopt bills the daily charge for 365.25 days
    today = (best.reference.first_year_cost + quarter_day) * after_tax_years
    assert best.plant.sizes["pv"] == pytest.approx(37.05, abs=0.05)
    assert (today, today - best.npv) == pytest.approx((348_109, 300_413), rel=1e-4)
