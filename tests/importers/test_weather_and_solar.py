"""Weather, solar output, gas prices and CO₂ factors. The files that are written here are synthetic."""

import datetime
import json
import shutil
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from checkout import ROOT

import trigen_xl
from trigen_xl.cli.commands import perform
from trigen_xl.importers.merge import merge
from trigen_xl.importers.options import ImportOptions, QuestionError
from trigen_xl.importers.read import read_series
from trigen_xl.importers.solar import merge_solar, read_solar
from trigen_xl.importers.weather import merge_weather, read_weather
from trigen_xl.model.case import Case
from trigen_xl.model.messages import InputError
from trigen_xl.model.names import with_values
from trigen_xl.model.tariff import GasUnit
from trigen_xl.technologies.pv import Mounting, Pv
from trigen_xl.technologies.weather import Location

HOUR = np.arange(8760)
AIR = HOUR // 24 / 20  # tells the date


def sun(hour):
    """At 45° north and 15° east, whose noon is 12:00 in UTC+1."""
    return round(800 * max(np.cos((hour % 24 - 12) / 12 * np.pi), 0), 1)


SUN = np.array([sun(hour + 0.5) for hour in range(24)] * 365)


def assert_same(values, expected):
    np.testing.assert_allclose(values, expected, rtol=1e-6, atol=1e-9)


@cache
def times(year=2021, step=60, years=1):
    start, end = datetime.datetime(year, 1, 1), datetime.datetime(year + years, 1, 1)
    return [start + datetime.timedelta(minutes=n) for n in range(0, (end - start).days * 1440, step)]


def air(time):
    return AIR[(time.replace(year=2021, day=min(time.day, 28) if time.month == 2 else time.day) - times()[0]).days * 24]


def epw(year=2021, step=60, utc=False, place="45,15,1,120"):
    head = [f"LOCATION,Synthetic,-,-,-,-,{place}", "COMMENTS 1,synthetic", f"DATA PERIODS,1,{60 // step},Data,Friday"]
    return head + [
        f"{t.year},{t.month},{t.day},{t.hour + 1},{t.minute + step},?,{air(t)},0,0,0,0,0,0,"
        f"{sun(t.hour + utc + 0.5)},9999,9999,0,0,0,0,0,2.5"
        for t in times(year, step)
    ]


def pvgis(slope=0, years=1):
    head = ["Latitude (decimal degrees):\t45.000", "Longitude (decimal degrees):\t15.000", "Elevation (m):\t120"]
    head += [f"Slope: {slope} deg. ", "Nominal power of the PV system (c-Si) (kWp):\t5.0", "time,P,G(i),T2m,WS10m,Int"]
    rows = []
    for t in times(2021, 60, years):
        light = sun(t.hour + 1.5) * (1, 1.2, 0.9)[t.year - 2021]
        rows.append(f"{t:%Y%m%d:%H}30,{5 * light},{light},{air(t)},2.5,0.0")
    return [*head, *rows, "", "P: PV system power (W)"]


def nsrdb(zone=1, minute=30):
    head = ["Source,Latitude,Longitude,Time Zone,Elevation,Local Time Zone", f"Synthetic,45,15,{zone},120,1"]
    rows = (f"{t:%Y,%m,%d,%H},{minute},{sun(t.hour + 1.5 - zone)},{air(t)}" for t in times())
    return [*head, "Year,Month,Day,Hour,Minute,GHI,Temperature", *rows]


@pytest.fixture
def saved(tmp_path):
    def save(lines, name="file.csv"):
        (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / name

    return save


def weather_of(path, **options):
    return read_weather(path, Case(), ImportOptions(**options))


def solar_of(path, target="pv", **options):
    return read_solar(path, target, Case(), ImportOptions(**options))


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        (epw, "Direct normal irradiance is missing"),
        (lambda: epw(2020), "29 February"),
        (lambda: epw(step=30), "steps of 30 minutes"),
        (lambda: epw(utc=True), "the stamps give UTC"),
        (lambda: [line.replace(",", ";").replace(".", ",") for line in epw()], "EPW"),
        (pvgis, "is assumed, UTC+1"),
        (lambda: pvgis(years=3), "Of 3 years, 2021 is taken"),
        (nsrdb, "NSRDB"),
        (lambda: nsrdb(zone=0), "UTC+1"),
        (lambda: nsrdb(minute=0), "the start of each hour"),
    ],
)
def test_every_form_of_one_weather_gives_the_same_hours(saved, lines, said):
    reading = weather_of(saved(lines()))
    assert reading.location == Location(45.0, 15.0, 1.0, 120.0)
    assert_same(reading.weather.global_w_per_m2.values, SUN)
    assert_same(reading.weather.temperature_c.values[12::24], AIR[12::24])
    assert said in " ".join(reading.notes)


def test_a_time_zone_moves_the_hours_and_keeps_the_total(saved):
    light = weather_of(saved(pvgis()), time_zone="Asia/Kolkata").weather.global_w_per_m2.values
    assert_same(light, (np.roll(SUN, 4) + np.roll(SUN, 5)) / 2)


def test_codes_for_missing_values_are_gaps_and_long_ones_need_consent(saved):
    lines = epw()
    for row in (*range(1000, 1048), 2000):
        cells = lines[3 + row].split(",")
        lines[3 + row] = ",".join([*cells[:6], "99.9", *cells[7:13], "9999", *cells[14:]])
    with pytest.raises(QuestionError, match="first on 11 February"):
        weather_of(saved(lines))
    weather = weather_of(saved(lines), fill_gaps=True).weather
    assert_same(weather.global_w_per_m2.values[1000:1048], SUN[1000:1048])
    assert_same(weather.temperature_c.values, AIR)


@pytest.mark.parametrize(
    ("lines", "messages"),
    [
        (lambda: [*epw(place="95,x,1,0"), "2021,2,30,1,60"], ["latitude", "longitude", "Line 8764"]),
        (lambda: epw()[:2000], ["lacks 77%"]),
        (lambda: epw()[:3], ["no values"]),
        (lambda: [*epw(), "2021,1,1,1,60,?,5"], ["Lines 4 and 8764"]),
        (lambda: pvgis(slope=30), ["tilted"]),
        (lambda: ["Time,Load", "2021-01-01 00:00,1"], ["no weather file"]),
    ],
)
def test_a_bad_weather_file_gets_one_list(saved, lines, messages):
    with pytest.raises(InputError) as caught:
        weather_of(saved(lines()))
    for problem, message in zip(caught.value.problems, messages, strict=True):
        assert message in problem.message and problem.remedy and problem.name == "file.csv"


def pvwatts():
    head = ["PVWatts: Hourly PV Performance Data", '"DC System Size (kW)","4"', "Month,Day,Hour,AC System Output (W)"]
    return [*head, *(f"{t.month},{t.day},{t.hour},{4 * sun(t.hour + 0.5)}" for t in times()), "Totals, , ,1"]


def series(heading, factor, year=2021, step=60, nights=True):
    rows = [(t, sun(t.hour + 0.5) * factor) for t in times(year, step)]
    return [f"Time,{heading}", *(f"{t:%Y-%m-%d %H:%M},{value:.6f}" for t, value in rows if value or nights)]


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (pvwatts, {}),
        (lambda: pvwatts()[:2] + [",".join(line.split(",")[::-1]) for line in pvwatts()[2:]], {}),
        (lambda: pvgis(slope=30), {}),
        (lambda: series("pv_kw_per_kw", 0.001, 2020), {}),
        (lambda: series("Output (Wh/kWp)", 0.5, step=30), {}),
        (lambda: series("Yield (kWh)", 0.05, nights=False), {"size": 50.0, "stamps": "start"}),
        (lambda: series("Heat (W/m²)", 1), {"target": "collectors"}),
    ],
)
def test_every_form_of_one_output_gives_the_same_kw_per_size(saved, lines, options):
    output = solar_of(saved(lines()), **options).series
    assert_same(output.values.reshape(8760, -1).mean(axis=1), SUN / 1000)


def test_output_on_a_clock_with_summer_time_is_moved_to_standard_time(saved):
    lines = ["Time,PV (kW/kW)", *(f"{t:%Y-%m-%dT%H:%M}Z,{sun(t.hour + 1.5) / 1000:.4f}" for t in times())]
    assert_same(solar_of(saved(lines), time_zone="Europe/Rome").series.values, SUN / 1000)


def test_the_size_is_asked_for_and_a_wrong_one_refused(saved):
    file = saved(series("PV (kW)", 0.05))
    with pytest.raises(QuestionError, match="--size") as caught:
        solar_of(file)
    assert ImportOptions().answered(caught.value.question, "4,5").size == 4.5
    with pytest.raises(InputError, match="peak would be"):
        solar_of(file, size=5.0)


def test_the_files_name_may_give_the_unit(saved):
    assert_same(solar_of(saved(series("Roof", 0.001), "roof_kw_per_kwp.csv")).series.values, SUN / 1000)


def test_pv_and_collectors_share_their_sheet(saved):
    case = merge_solar(Case(), solar_of(saved(pvwatts()))).case
    both = merge_solar(case, solar_of(saved(series("kW/m2", 0.0005, 2020, 30)), "collectors")).case.year_solar
    assert_same(both.pv_kw_per_kw.values, SUN.repeat(2) / 1000)
    assert_same(both.collector_kw_per_m2.values, SUN.repeat(2) / 2000)


def merged(path, target, case=None, **options):
    case, options = case or Case(), ImportOptions(**options)
    return merge(case, read_series(path, target, case, options), options).case


def trading_days(heading):
    days = [t for t in times(2021, 1440) if t.weekday() < 5][1:]  # from Monday 4 January
    return [f"Date,{heading}", *(f"{day:%m/%d/%Y},{day.day}" for day in reversed(days))]


@pytest.mark.parametrize(
    ("heading", "billed", "factor"),
    [
        ("TTF (EUR/MWh)", GasUnit.KWH, 0.001),
        ("Henry Hub Natural Gas Spot Price Dollars per Million Btu", GasUnit.THERM, 0.1),
        ("NBP p/therm", GasUnit.MMBTU, 0.1),
        ("Price R$/m³", GasUnit.KWH, 0.1),
        ("ct/kWh", GasUnit.M3, 0.1),
    ],
)
def test_daily_gas_prices_take_the_bills_unit_and_fill_the_weekends(saved, heading, billed, factor):
    prices = merged(saved(trading_days(heading)), "gas", with_values(Case(), {"gas_unit": billed})).year_gas.price
    assert len(prices.values) == 365 and str(prices.starts[0]) == "2021-01-01T00:00"
    assert prices.values[:11] == pytest.approx(np.array([4, 4, 4, 4, 5, 6, 7, 8, 8, 8, 11]) * factor, rel=1e-5)


def test_hourly_gas_prices(saved):
    assert_same(merged(saved(series("Gas (€/MWh)", 1)), "gas").year_gas.price.values, SUN / 1000)


@pytest.mark.parametrize(
    ("heading", "kg"), [("Carbon Intensity gCO₂eq/kWh (direct)", 1e-3), ("MOER (lbs/MWh)", 4.5359237e-4)]
)
def test_hourly_co2_factors(saved, heading, kg):
    file = saved(series(heading, 1))
    assert_same(merged(file, "carbon").year_carbon.grid_kg_per_kwh.values, SUN * kg)
    with pytest.raises(InputError, match="no grid has"):
        merged(file, "carbon", unit="kg/kWh")


def test_a_released_workbook_asks_for_an_upgrade_and_then_takes_every_import(saved, tmp_path, capsys):
    book = shutil.copy(ROOT / "tests/released/format-2.xlsx", tmp_path / "old.xlsx")
    weather = ["import", "weather", str(book), str(saved(epw(), "site.epw"))]
    assert perform([*weather, "--dry-run"]) == 2
    assert "no sheet Weather" in "".join(capsys.readouterr())
    trigen_xl.upgrade(book)
    assert (
        perform(["import", "solar", str(book), str(saved(series("PV (kW)", 0.05))), "--size", "50", "--dry-run"]) == 0
    )
    assert perform(["import", "prices", str(book), str(saved(trading_days("€/MWh"))), "--side", "gas"]) == 0
    capsys.readouterr()
    assert perform([*weather, "--json", "-"]) == 0
    assert json.loads(capsys.readouterr().out)["global_kwh_per_m2"] == pytest.approx(SUN.sum() / 1000)
    case = trigen_xl.read(book)
    assert case.location.latitude == 45 and len(case.year_gas.price.values) == 365
    assert_same(case.year_weather.global_w_per_m2.values, SUN)


def climate_of(path):
    return merge_weather(Case(), weather_of(path)).case.climate


@pytest.mark.parametrize(("city", "kwh"), [("Chicago", 1267), ("Miami", 1461), ("SanFrancisco", 1551)])
def test_pv_from_weather_matches_pvwatts(shared, city, kwh):
    climate = climate_of(shared / f"data/weather/{city}_TMY2.epw")
    ours = Pv().output_per_size(climate).values
    theirs = solar_of(shared / "data/solar/pvwatts8_three_cities_kw_per_kw.csv", column=city).series
    assert ours.sum() == pytest.approx(kwh, rel=0.03)
    assert np.sqrt(np.mean((ours - theirs.values) ** 2)) < 0.01  # an hour's shift would give 0.07
    only_global = replace(climate.weather, direct_w_per_m2=None, diffuse_w_per_m2=None)
    assert Pv().output_per_size(replace(climate, weather=only_global)).values.sum() == pytest.approx(kwh, rel=0.03)


def test_the_real_files_of_pvgis_the_nsrdb_and_pvwatts(shared):
    turin, tucson = (shared / "data/weather" / name for name in ("pvgis_tmy_45N_8E.csv", "nsrdb_sam_tucson_tmy.csv"))
    for path, location, column, first in ((turin, (45, 8, 1, 250), 3, 18), (tucson, (32.13, -110.94, -7, 773), 7, 3)):
        climate = climate_of(path)
        total = np.loadtxt(path, delimiter=",", skiprows=first, max_rows=8760, usecols=column).sum()
        assert climate.location == Location(*location)
        assert climate.weather.global_w_per_m2.values.sum() == pytest.approx(total)
        by_hour = Pv(mounting=Mounting.OPEN_RACK).output_per_size(climate).values.reshape(-1, 24).sum(axis=0)
        assert by_hour.argmax() == 12  # the sun's noon is near 12:30 at both
    denver = solar_of(shared / "data/solar/pvwatts_denver_4kw.csv")
    assert denver.figures["kwh_per_size"] == pytest.approx(6023.67124 / 4)  # its row of totals
