"""Bills and calendars against hand calculations and REopt's published ratchet figures."""

from dataclasses import replace

import numpy as np
import pytest
from small_cases import day_case, year_case

from trigen_xl.engine.appraise import optimise, run_reference
from trigen_xl.engine.calendar import year_of_steps
from trigen_xl.engine.site import site_of
from trigen_xl.model.alignment import aligned
from trigen_xl.model.case import Case
from trigen_xl.model.demand import MonthlyBill
from trigen_xl.model.names import with_values
from trigen_xl.model.series import Series
from trigen_xl.model.tariff import Band, Block, BlockUnit, Days, DemandCharge, ExportScheme, GasPrice, GasUnit, TaxMode
from trigen_xl.model.validate import problems_of
from trigen_xl.technologies.technology import Status

OTHER = Band(name="Other", days=Days.OTHER_TIMES, price_per_kwh=0.1)


def load_at(year, loads, base=0.0):
    starts = year_of_steps(year, 60)
    kw = np.full(len(starts), base)
    for time, value in loads.items():
        kw[starts == np.datetime64(time)] = value
    return kw


@pytest.mark.parametrize(
    ("time", "price"), [("2024-03-04T15:00", 0.3), ("2024-03-02T15:00", 0.2), ("2024-03-04T08:00", 0.25)]
)
def test_the_band_in_force_in_a_leap_year(time, price):
    peak = Band(name="Peak", days=Days.WEEKDAYS, start=8 * 60 + 15, end=20 * 60, price_per_kwh=0.3)
    saturday = Band(name="Saturday", days=Days.SATURDAY, price_per_kwh=0.2)
    case = replace(year_case(load_at(2024, {time: 1}), year=2024), bands=(peak, saturday, OTHER))
    assert run_reference(case).first_year_cost == pytest.approx(price)


@pytest.mark.parametrize(
    ("ratchet", "charge"),
    [({"tariffs[1].ratchet_months": (1, 4, 12)}, 74_500), ({"tariffs[1].ratchet_window": 6}, 79_375)],
)
def test_reopt_ratchets(ratchet, charge):
    peaks = {"2025-01-01T21:00": 200, "2025-04-10T21:00": 400, "2025-06-10T21:00": 500, "2025-12-10T21:00": 300}
    prices = (10, 10, 20, 50, 20, 10, 20, 20, 20, 20, 20, 5)
    charges = tuple(DemandCharge(name=str(m), months=(m,), price_per_kw=p) for m, p in enumerate(prices, 1))
    case = year_case(load_at(2025, peaks, 100.0), **{"tariffs[1].ratchet": 0.75}, **ratchet)
    assert run_reference(replace(case, demand_charges=charges)).bill.demand.sum() == pytest.approx(charge)


def test_contract_overrun_blocks_and_tax_inside_the_price():
    charge = DemandCharge(name="Peak", price_per_kw=10, contracted_kw=80, overrun_price_per_kw=30)
    block = Block(name="All", above=200, unit=BlockUnit.KWH_PER_KW, price=0.05)
    case = day_case(100, 0, 0, **{"tariffs[1].tax_rates": (0.15, 0.05), "tariffs[1].tax_mode": TaxMode.INSIDE})
    january = run_reference(replace(case, demand_charges=(charge,), blocks=(block,))).bill.total[0]
    assert january == pytest.approx((800 + 600 + 20_000 * 0.1 + 54_400 * 0.05) / 0.8)


def test_gas_per_cubic_metre_with_a_block():
    case = replace(
        day_case(0, 85, 0, gas_unit=GasUnit.M3, gas_price=0.5), gas_prices=(GasPrice(above=1000, price=0.3),)
    )
    assert run_reference(case).gas_bill.total[0] == pytest.approx(500 + 6440 * 0.3)


@pytest.mark.parametrize(
    "tariff",
    [
        {"export_scheme": ExportScheme.NET_MONTHLY},
        {"export_scheme": ExportScheme.NET_YEARLY},
        {"minimum_per_month": 3000.0, "standby_per_kw": 2.0, "fixed_per_day": 5.0},
        {"minimum_per_year": 40_000.0},
    ],
)
def test_the_optimiser_sees_the_bill(tariff):
    power = np.random.default_rng(3).uniform(20, 200, 24)
    case = day_case(power, 200, 0, buy=0.2, **{f"tariffs[1].{name}": value for name, value in tariff.items()})
    best = optimise(case)
    assert best.builds
    assert best.npv == pytest.approx(best.proof.solver_npv)


def test_quarter_hours_cost_the_same_as_hours():
    power = np.random.default_rng(4).uniform(20, 200, 8760)
    engine = {"engine_status": Status.FIXED, "engine_size": 100.0, "absorption_status": Status.ABSENT}
    hourly, fine = (
        optimise(year_case(power.repeat(60 // step), 90, buy=0.2, step=step, **engine)) for step in (60, 15)
    )
    assert fine.npv == pytest.approx(hourly.npv)


def test_another_year_is_aligned_by_weekday():
    old, new = year_of_steps(2024, 60), year_of_steps(2017, 60)
    values, note = aligned(Series(old, (old.astype("datetime64[h]").astype(int) % 168).astype(float)), new, 60)
    assert values == pytest.approx(new.astype("datetime64[h]").astype(int) % 168)
    assert "weekdays" in note


def test_monthly_bills_keep_their_totals_and_can_be_split():
    days = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    kwh = 100.0 * days + 1000 * (np.arange(12) == 6)
    case = Case(monthly_bills=tuple(MonthlyBill(month=m + 1, electricity_kwh=kwh[m]) for m in range(12)))
    whole = site_of(case).timeline
    assert np.bincount(whole.month, whole.electricity_kw) == pytest.approx(kwh)
    split = site_of(with_values(case, {"demand_split_electricity_bills": True})).timeline
    assert (split.electricity_kw.sum(), split.cooling_kw.sum()) == pytest.approx((36_500, 3500))


def test_gaps_and_overlaps_are_listed_together():
    bands = (Band(name="A", end=600, price_per_kwh=0.1), Band(name="B", start=540, end=1200, price_per_kwh=0.1))
    messages = [problem.message for problem in problems_of(replace(day_case(1, 0, 0), bands=bands), ("optimum",))]
    assert [message.split(", ")[-1] for message in messages] == ["20:00.", "09:00."]
