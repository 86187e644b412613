"""Calendars, hourly prices, gas and the checks of a tariff, against hand calculations."""

from dataclasses import replace

import numpy as np
import pytest
from small_cases import day_case, year_case

from trigen_xl.engine.appraise import appraise, run_reference
from trigen_xl.engine.bill import electricity_bill
from trigen_xl.engine.calendar import year_of_steps
from trigen_xl.engine.site import site_of
from trigen_xl.importers.clock import clock_starts
from trigen_xl.model.alignment import minutes_of
from trigen_xl.model.case import Case
from trigen_xl.model.demand import MonthlyBill, YearDemand
from trigen_xl.model.names import with_values
from trigen_xl.model.released import UNITS
from trigen_xl.model.series import Series
from trigen_xl.model.tariff import (
    Band,
    Block,
    Days,
    DemandCharge,
    ExportScheme,
    GasPrice,
    GasUnit,
    HeatingValue,
    Invoice,
    Tariff,
    TaxMode,
    YearPrices,
)
from trigen_xl.model.validate import problems_of
from trigen_xl.report.bills import headline
from trigen_xl.studies import bill as bill_study
from trigen_xl.technologies.technology import Status

OTHER = Band(name="Other", days=Days.OTHER_TIMES, price_per_kwh=0.1)
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def bill_of(case):
    assert not problems_of(case, ("bill",))
    return run_reference(case).bill


def on_the_clock(first, end, zone="Europe/Berlin"):
    """A site that draws 1 kW, on a clock that changes."""
    starts = clock_starts(*minutes_of(np.array([first, end], "datetime64[m]")).tolist(), 60, zone).astype("M8[m]")
    return replace(year_case(1), year_demand=YearDemand(Series(starts, np.ones(len(starts)))))


def only_on(days, year):
    return np.isin(year_of_steps(year, 60).astype("datetime64[D]"), np.array(days, "datetime64[D]")) * 1.0


def test_the_last_two_days_of_a_leap_february_share_one_demand_charge():
    case = year_case(only_on(["2024-02-28", "2024-02-29"], 2024), year=2024, **{"demand_charges[1].price_per_kw": 10.0})
    assert bill_of(case).demand.tolist() == [0, 10, *[0] * 10]


def test_all_of_may_is_at_winter_rates_with_the_clock_changed():
    summer = Band(name="Summer", months=(6, 7, 8, 9), price_per_kwh=1.0)
    energy = bill_of(replace(on_the_clock("2021-01-01", "2022-01-01"), bands=(summer, OTHER))).energy
    assert energy[[2, 4, 5, 9]] == pytest.approx([74.3, 74.4, 720, 74.5])


@pytest.mark.parametrize(
    ("first", "end", "zone", "hours"),
    [("2019-01-01", "2020-01-01", "America/Sao_Paulo", 8761), ("2023-03-28", "2024-03-28", "Europe/Berlin", 8785)],
)
def test_a_year_with_one_clock_change(first, end, zone, hours):
    assert bill_of(on_the_clock(first, end, zone)).import_kwh.sum() == hours


@pytest.mark.parametrize("step", [6, 12, 20])
def test_a_step_is_shared_between_bands_by_time(step):
    peak = Band(name="Peak", start=8 * 60 + 15, end=9 * 60 + 45, price_per_kwh=1.1)
    assert bill_of(replace(year_case(1, step=step), bands=(peak, OTHER))).energy.sum() == pytest.approx(876 + 365 * 1.5)


def test_a_public_holiday_is_no_weekday():
    corpus_christi = year_case(only_on(["2025-06-19"], 2025))
    bands = (Band(name="Holiday", days=Days.HOLIDAYS, price_per_kwh=0.01), OTHER)
    for country, price in (("DE-BY", 0.01), ("DE-HH", 0.1), ("", 0.1)):
        case = with_values(replace(corpus_christi, bands=bands), {"holiday_country": country})
        assert bill_of(case).energy.sum() == pytest.approx(24 * price)
        assert any("none are given" in note for note in site_of(case).notes) == (not country)


def test_prices_of_2024_on_a_load_of_2017_keep_their_weekdays():
    starts = year_of_steps(2024, 15)
    sundays = np.array([time.weekday() == 6 for time in starts.tolist()])
    case = year_case(only_on(["2017-03-05", "2017-12-31"], 2017), year=2017, buy=0.03, **{"tariffs[1].spot": True})
    case = replace(case, year_prices=YearPrices(Series(starts, np.where(sundays, -0.01, 0.2))))
    assert bill_of(case).energy.sum() == pytest.approx(48 * 0.02)
    assert "2017-01-04 takes those of 2024-01-03" in site_of(case).notes[0]


def test_export_earns_the_hourly_price_plus_the_premium_untaxed():
    values = {"tariffs[1].export_scheme": ExportScheme.SPOT, "tariffs[1].tax_rates": (0.2,)}
    hourly = Series(year_of_steps(2025, 60), np.arange(8760) % 24 / 100)
    rates = site_of(replace(day_case(0, 0, 0, sell=0.05, **values), year_prices=YearPrices(hourly))).plant_rates
    at_ten = (rates.timeline.minute == 600) * 1.0
    assert electricity_bill(rates, 0 * at_ten, at_ten, 0).total.sum() == pytest.approx(-365 * 0.15)


def test_a_demand_charge_for_other_times_counts_beside_one_for_all_times():
    charges = (
        DemandCharge(name="Monthly peak", price_per_kw=1),
        DemandCharge(name="Peak", start=18 * 60, end=21 * 60, price_per_kw=30),
        DemandCharge(name="Off-peak", days=Days.OTHER_TIMES, price_per_kw=10),
    )
    case = replace(day_case(np.where(np.arange(24) == 19, 100, 60), 0, 0), demand_charges=charges)
    assert bill_of(case).demand[0] == pytest.approx(100 + 3000 + 600)


def test_the_plant_may_pay_another_tariff_and_gas_price():
    case = day_case(100, 85, 0, engine_status=Status.FIXED, engine_size=10.0, gas_plant_price=0.02, plant_tariff="chp")
    tariffs = (*case.tariffs, Tariff(name="CHP", standby_per_kw=3.0))
    case = replace(case, tariffs=tariffs, bands=(*case.bands, Band(tariff="CHP", name="All", price_per_kwh=0.2)))
    result = appraise(case, dict.fromkeys(UNITS, 0.0) | {"engine": 10.0, "boiler": np.inf})
    assert (result.reference.bill.total.sum(), result.plant.bill.total.sum()) == pytest.approx((87_600, 157_680 + 360))
    assert result.plant.gas_bill.total.sum() == pytest.approx(8760 * 0.02 * (10 / 0.37 + (85 - 4.5 / 0.37) / 0.85))


def test_therms_with_a_winter_price_tax_and_carbon():
    values = {"gas_unit": GasUnit.THERM, "gas_basis": HeatingValue.HHV, "gas_price": 1.0, "gas_fixed_per_month": 50.0}
    values |= {"gas_tax_rates": (0.2,), "gas_tax_mode": TaxMode.INSIDE, "carbon_price_per_t": 100.0}
    case = replace(day_case(0, 85, 0, **values), gas_prices=(GasPrice(months=(1, 2), price=1.5),))
    therms, carbon = 74_400 * 1.108 / 29.3071, 74.4 * case.yardsticks.gas_co2_kg_per_kwh * 100
    expected = [(therms * price + 50) / 0.8 + carbon for price in (1.5, 1.0)]
    assert run_reference(case).gas_bill.total[[0, 2]] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("rows", "place"),
    [
        ({"bands": (OTHER, replace(OTHER, price_per_kwh=0.0))}, "bands[2].price_per_kwh"),
        ({"demand_charges": (DemandCharge(name="A", price_per_kw=1, overrun_price_per_kw=3),)}, "contracted_kw"),
        ({"blocks": (Block(name="All", above=5, price=1), Block(name="all", above=5, price=2))}, "blocks[2].above"),
        ({"gas_prices": (GasPrice(months=(1, 2), price=1), GasPrice(price=2))}, "gas_prices[2].months"),
        ({"invoices": (Invoice(month=3, gas=1), Invoice(month=3, gas=2))}, "invoices[2].month"),
    ],
)
def test_a_typed_price_that_would_not_count_is_refused(rows, place):
    (problem,) = problems_of(replace(day_case(1, 0, 0), **rows), ("bill",))
    assert problem.name.endswith(place)


def test_invoices_that_differ_are_named():
    invoices = (Invoice(month=1, electricity=7450.0), Invoice(month=2, electricity=7500.0))
    case = replace(day_case(100, 0, 0), invoices=invoices)
    result = bill_study.run(case)
    notes = " ".join(result.notes)
    assert headline(case, result).endswith("That misses the electricity invoices.")
    assert "misses the electricity invoices: 14,160 against 14,950" in notes
    assert "in these months: 2." in notes


def split_bills(**values):
    kwh = 100.0 * MONTH_DAYS + [900, 0, -50, 0, 0, 0, 1000, 0, 0, 0, 0, 0]
    case = Case(monthly_bills=tuple(MonthlyBill(month=month + 1, electricity_kwh=kwh[month]) for month in range(12)))
    return with_values(case, {"demand_split_electricity_bills": True, **values}), kwh


def test_a_heat_pump_turns_the_winter_excess_into_heat_and_the_bills_are_kept():
    case, kwh = split_bills(heat_pump_status=Status.EXISTING, boiler_status=Status.ABSENT, coil_efficiency=0.9)
    line = site_of(case).timeline
    assert (line.heat_kw.sum(), line.cooling_kw.sum()) == pytest.approx((900 * 3 * 0.9, 3500))
    assert bill_of(case).import_kwh == pytest.approx(kwh)


def test_an_excess_that_no_unit_explains_stays_and_is_named():
    site = site_of(split_bills()[0])
    assert not site.timeline.heat_kw.any()
    assert any(note.startswith("900 kWh above the base load stays") for note in site.notes)
