"""Worked examples of each market's rules. Their terms are typed into one workbook, and read back from it."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from small_cases import day_case, year_case

from trigen_xl import api
from trigen_xl.engine.bill import electricity_bill, fuel_bill
from trigen_xl.engine.cashflow import cash_flow
from trigen_xl.engine.demand import timeline_of
from trigen_xl.engine.incentives import eligible_kwh, incentive_costs
from trigen_xl.engine.rates import gas_rates_of, rates_of
from trigen_xl.engine.site import site_of
from trigen_xl.model.earning import earnings_of
from trigen_xl.model.incentives import Basis, EnergyUnit, Incentive, PaidAs, QualityTest
from trigen_xl.model.names import with_values
from trigen_xl.model.price_paths import PathYear
from trigen_xl.model.schedule import tariff_named
from trigen_xl.model.tariff import (
    Adder,
    Band,
    BilledOn,
    Credit,
    Days,
    DemandCharge,
    Gas,
    GasUnit,
    Offered,
    Overrun,
    Period,
    Tariff,
    TariffTerms,
)
from trigen_xl.technologies.flows import ELECTRICITY, GAS, HEAT, Dispatch, Port, Role
from trigen_xl.technologies.technology import Status

NAMES = ("Long use", "Short use", "Contract", "Netting", "Portugal", "Spain", "Daily", "Credit")
EVENING = {"start": 18 * 60, "end": 21 * 60}
YEARLY = {"billed_on": BilledOn.YEAR_PEAK, "per": Period.YEAR}
PRICES = {"Long use": 0.0094, "Short use": 0.0486, "Credit": 0.2}
ENGINE = {"engine_status": Status.FIXED, "engine_size": 50.0, "engine_cost_per_size": 3000.0}
ALONE = {"absorption_status": Status.ABSENT, "heat_store_status": Status.ABSENT, "search_year_by_year": False}
TYPED = replace(
    day_case(100, 200, 0, income_tax=0.2, depreciation_years=1, **ENGINE, **ALONE),
    tariffs=(
        *(Tariff(name=name) for name in NAMES[:-1]),
        Tariff(name="Credit", fixed_per_month=500.0, export_price_per_kwh=0.1),
    ),
    bands=(
        *(Band(tariff=name, name="All", price_per_kwh=PRICES.get(name, 0.0)) for name in NAMES if name != "Netting"),
        Band(tariff="Netting", name="Peak", price_per_kwh=2.0, netting_price_per_kwh=0.48, **EVENING),
        Band(tariff="Netting", name="Off-peak", days=Days.OTHER_TIMES, price_per_kwh=0.4, netting_price_per_kwh=0.3),
    ),
    demand_charges=(
        DemandCharge(tariff="Long use", name="Power", price_per_kw=117.98, **YEARLY),
        DemandCharge(tariff="Short use", name="Power", price_per_kw=20.05, **YEARLY),
        DemandCharge(
            tariff="Contract",
            name="Power",
            price_per_kw=20.0,
            contracted_kw=500.0,
            overrun_price_per_kw=60.0,
            tolerance=0.05,
        ),
        DemandCharge(
            tariff="Portugal", name="Power", price_per_kw=0.22, per=Period.DAY, billed_on=BilledOn.MONTH_MEAN, **EVENING
        ),
        DemandCharge(
            tariff="Spain",
            name="P1",
            months=(1, 2, 7, 12),
            price_per_kw=28.8,
            per=Period.YEAR,
            billed_on=BilledOn.CONTRACT,
            contracted_kw=500.0,
            overrun=Overrun.ROOT,
            overrun_price_per_kw=1.4064,
        ),
        DemandCharge(tariff="Daily", name="Power", price_per_kw=0.75, per=Period.DAY, billed_on=BilledOn.DAY_PEAK),
    ),
    adders=(Adder(tariff="Netting", name="Bandeira", months=(7, 8, 9, 10, 11, 12), price_per_kwh=0.0446),),
    tariff_terms=(
        TariffTerms(tariff="Short use", offered=Offered.ALWAYS),
        TariffTerms(tariff="Netting", credit=Credit.ACROSS_BANDS, credit_months=60),
        TariffTerms(tariff="Credit", credit=Credit.MONEY),
    ),
    gas=Gas(price=0.3, unit=GasUnit.THERM, demand_price=1.0),
    price_paths=tuple(PathYear(year=year, electricity=one, om=one) for year, one in enumerate((1.0, 0.8, 0.7), 1)),
    incentives=(
        Incentive(name="KWKG", basis=Basis.OWN_USE, rate=0.08, hours_a_year=3500.0, hours_in_all=30_000.0),
        Incentive(name="Production", rate=0.02, years=5, paid_as=PaidAs.TAX_CREDIT),
        Incentive(name="Refund", basis=Basis.FUEL, rate=4.42, per=EnergyUnit.MWH),
        Incentive(
            name="Certificates",
            basis=Basis.SAVED,
            rate=250.0,
            per=EnergyUnit.TOE,
            factor=1.4,
            years=10,
            test=QualityTest.EU,
            reference_electric=0.3956,
            reference_heat=0.9,
        ),
        Incentive(name="Excise", rate=0.186, factor=0.22),
        Incentive(name="ITC", basis=Basis.COST, rate=0.3, paid_as=PaidAs.TAX_CREDIT),
        Incentive(name="Grant", basis=Basis.SIZE, rate=0.0),
        Incentive(name="Levy", basis=Basis.GENERATED, rate=0.01, test=QualityTest.CHPQA),
    ),
)
TIMELINE = timeline_of(year_case(1, step=15))
MONTH, HOUR, DAY = TIMELINE.month + 1, TIMELINE.minute // 60, np.arange(len(TIMELINE)) // 96
IS_PEAK = (HOUR >= 18) & (HOUR < 21)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    path = api.new(tmp_path_factory.mktemp("examples") / "typed.xlsx", TYPED)
    return path, api.run(path, studies="optimum")


@pytest.fixture(scope="module")
def case(book):
    return book[1].case


def bill(case, tariff, import_kw, export_kw=0.0):
    flows = (np.zeros(len(TIMELINE)) + kw for kw in (import_kw, export_kw))
    return electricity_bill(rates_of(case, tariff_named(case, tariff), TIMELINE), *flows, 0.0)


def spread(kwh, steps):
    return steps * 4 * kwh / steps.sum()


def test_germany_bills_the_lower_pair_of_prices(case):
    load_kw = spread(178_850 - 260 / 4, np.arange(len(TIMELINE)) > 0)
    load_kw[0] = 260
    flows = Dispatch(load_kw.shape, {Port("grid", ELECTRICITY, Role.OUTPUT): load_kw})
    paid = site_of(case, TIMELINE).supply(builds=False).electricity_bill(case, {"engine": 0.0}, flows)
    assert (paid.total.sum(), bill(case, "Long use", load_kw).total.sum()) == pytest.approx((13_905.11, 32_355.99))


def test_brazil_penalises_the_whole_excess_only_beyond_the_tolerance(case):
    load_kw = np.array([400, 520, 525, 540] * 3)[MONTH - 1]
    assert bill(case, "Contract", load_kw).total[:4] == pytest.approx([10_000, 10_400, 10_500, 12_400])


def test_brazil_nets_a_peak_surplus_off_peak_at_the_ratio_of_the_energy_prices(case):
    bought, sold = spread(1000, (MONTH == 1) & ~IS_PEAK), spread(150, (MONTH == 1) & IS_PEAK)
    assert 400 - bill(case, "Netting", bought, sold).total.sum() == pytest.approx(96)


def test_a_bandeira_falls_on_the_net_kwh(case):
    bought, sold = spread(220_800, (MONTH > 6) & ~IS_PEAK), spread(217_200, (MONTH <= 6) & ~IS_PEAK)
    assert bill(case, "Netting", bought, sold).total.sum() == pytest.approx(1600.56)


def test_portugal_bills_the_mean_of_the_peak_hours_by_the_day(case):
    assert bill(case, "Portugal", np.where(HOUR == 19, 400, 100)).total[3] == pytest.approx(1320)


def test_spain_bills_the_contract_all_year_and_the_root_of_the_excesses(case):
    load_kw = np.full(len(TIMELINE), 400.0)
    assert bill(case, "Spain", load_kw).total.sum() == pytest.approx(14_400)
    load_kw[[10, 500]] = 530, 540
    assert bill(case, "Spain", load_kw).total.sum() == pytest.approx(14_400 + 70.32)


def test_daily_as_used_demand(case):
    load_kw = np.select([DAY < 20, DAY == 20], [100, 600]) * (HOUR == 12)
    assert bill(case, "Daily", load_kw).total.sum() == pytest.approx(1950)


def test_gas_pays_all_year_for_its_highest_day(case):
    rates, kw_per_therm_a_day = gas_rates_of(case, TIMELINE), 29.3071 / 24
    low, high = (fuel_bill(rates, kw_per_therm_a_day * np.where(DAY == 40, top, 1000), True) for top in (1000, 2500))
    assert (high.demand - low.demand).sum() == pytest.approx(18_000, rel=1e-5)


def test_a_credit_is_never_paid_out(case):
    assert bill(case, "Credit", spread(1000, DAY == 0), spread(9000, DAY == 1)).total[0] == pytest.approx(500)


def earned(case, name, electricity_kwh, heat_kwh=0.0, fuel_kwh=0.0, size_kw=200.0):
    """In each year, by an engine beside a boiler that burns 600 MWh."""
    ports = (("engine", ELECTRICITY, Role.OUTPUT), ("engine", HEAT, Role.OUTPUT), ("engine", GAS, Role.INPUT))
    flows = dict(zip((*ports, ("boiler", GAS, Role.INPUT)), (electricity_kwh, heat_kwh, fuel_kwh, 6e5), strict=True))
    year, sizes = Dispatch((1,), {Port(*port): np.array([kwh]) for port, kwh in flows.items()}), {"engine": size_kw}
    kwh = {one.key: np.full(15, eligible_kwh(case, one, sizes, year, np.ones(1))) for one in earnings_of(case)}
    cash = cash_flow(case, sizes, {}, {}, incentive_costs(case, sizes, kwh))
    return next(one.by_year for one in cash.incentives if one.row.name == name)


def test_payments_on_electricity_fuel_and_energy_saved(case):
    assert round(earned(case, "Production", 8e5, 9e5, 2e6) @ 1.08 ** -np.arange(16)) == 63_883
    assert earned(case, "Refund", 4e5, 4e5, 1e6)[1] == pytest.approx(4420)
    assert earned(case, "Certificates", 1e6, 1.2e6, 2.7e6)[10:12] == pytest.approx([34_950, 0], abs=3)
    assert earned(case, "Excise", 1e6, 1.2e6, 2.7e6)[1] == pytest.approx(40_920)


def test_chpqa_pays_in_full_up_to_one_megawatt_only(case):
    work = 330_000, 200_000, 1e6 * (1 / 1.108)
    assert earned(case, "Levy", *work, size_kw=1000.0)[1] == pytest.approx(3300)
    assert earned(case, "Levy", *work, size_kw=1200.0)[1] == pytest.approx(3300 * (113 * 0.2) / (100 - 195 * 0.33))


def test_a_saving_on_a_path(case):
    short = replace(with_values(case, {"years": 3, "income_tax": 0.0}), incentives=())
    assert round(cash_flow(short, {}, {}, {"electricity": np.full(3, 1e5)}, {}).npv) == 216_748


def test_the_eu_test_of_a_large_engine_at_20_kv(case):
    engine = {"engine_size": 1200.0, "engine_electric_efficiency": 0.33, "engine_heat_efficiency": 0.43}
    large = replace(
        with_values(day_case(2000, 3000, 0, buy=0.3), {**ENGINE, **ALONE, **engine}), yardsticks=case.yardsticks
    )
    eu = api.solve(large, studies="optimum").optimum.indicators.eu
    assert (round(eu.pes, 4), eu.high_efficiency) == (0.1294, True)


def test_the_cash_flow_sheet_has_a_line_for_each_and_its_formulas_give_the_npv(book):
    path, results = book
    cash, saved = results.optimum.appraisal.cash, openpyxl.load_workbook(path, data_only=True, read_only=True)
    lines = {row[0]: row[2:18] for row in reversed(list(saved["Cash flow"].values))}
    saved.close()
    assert lines["KWKG"] == pytest.approx([0, *[14_000] * 8, 8000, *[0] * 6])
    assert round(np.dot(lines["KWKG"], cash.discount_factor)) == 84_455
    assert (lines["ITC"][1], lines["Depreciation"][1]) == pytest.approx((45_000, -127_500))
    assert {"Power", "Gas demand charge", "Certificates"} <= lines.keys()
    assert lines["NPV"][0] == pytest.approx(cash.npv)
    assert lines["Net cash flow"] == pytest.approx(cash.net)
