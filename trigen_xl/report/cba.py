"""The cost-benefit balance of candidate units."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from trigen_xl.engine.returns import capital_recovery_factor
from trigen_xl.model.case import Case
from trigen_xl.model.cba import OmBasis
from trigen_xl.model.finance import for_the_cba
from trigen_xl.model.messages import Note, say
from trigen_xl.report import measures as m
from trigen_xl.report.content import Field, Form, GridForm, Ink, Item, Plot, Section, Shape, Table, Value
from trigen_xl.report.words import FIGURE, NO_IRR, NPV, VALUE, finite, irr_cell, notes, payback_cell, verdict

if TYPE_CHECKING:
    from trigen_xl.studies.cba import CbaResult, UnitResult, View

UNIT_ROOM = 8
ACCEPT, REJECT = say("Accept"), say("Reject")
VIEW_NAMES = {"societal": say("Societal view"), "investor": say("Investor's view")}

_UNIT = Field(say("Unit"), m.TEXT, "name")
_LIFETIME = Field(say("Lifetime"), m.WHOLE_YEARS, "years")
_HOURS = Field(say("Running hours"), m.HOURS_A_YEAR, "hours")
_FUEL_PRICE = Field(say("Fuel price"), m.MONEY_PER_KWH, "fuel_price")
_SELL_PRICE = Field(say("Sell price received"), m.MONEY_PER_KWH, "sell_price")
_RATE = Field(say("Discount rate"), m.PERCENT, "rate")
_PER_MWH = m.Measure(m.Digits.HUNDREDTHS, say("{money}/MWh", money=""))
_CO2_FACTOR = m.Measure(m.Digits.PRICE, say("kg/kWh"))

SETTINGS = Form(
    "settings",
    say("Assumptions for all units"),
    (
        FIGURE,
        _HOURS,
        _FUEL_PRICE,
        _RATE,
        Field(say("Installation cost"), m.MONEY, "installation"),
        Field(say("Separate production: electricity"), m.PERCENT, "reference_electric"),
        Field(say("Separate production: heat"), m.PERCENT, "reference_heat"),
        Field(say("CO₂ of gas"), _CO2_FACTOR, "gas_co2"),
        Field(say("CO₂ of grid electricity"), _CO2_FACTOR, "grid_co2"),
        Field(say("Fixed primary energy saving"), m.PERCENT, "fixed_pes"),
        Field(say("Reference tariff for the premium"), m.MONEY_PER_KWH, "reference_tariff"),
        Field(say("Efficiency bonus"), _PER_MWH, "bonus"),
        Field(say("Cap on the bonus"), _PER_MWH, "bonus_cap"),
    ),
    sideways=True,
)
UNITS = Form(
    "units",
    say("The units"),
    (
        _UNIT,
        Field(say("Electric output"), m.KW, "electric_kw"),
        Field(say("Useful heat"), m.KW, "heat_kw"),
        Field(say("Total efficiency"), m.PERCENT, "efficiency"),
        Field(say("Life"), m.WHOLE_YEARS, "life"),
        Field(say("O&M price"), m.MONEY_PER_KWH, "om_per_kwh"),
        Field(say("O&M price"), m.Measure(m.Digits.PRICE, say("{money}/h", money="")), "om_per_hour"),
        Field(say("Unit cost"), m.MONEY, "cost"),
        Field(say("Sell price before premium and bonus"), m.MONEY_PER_KWH, "market_price"),
    ),
    sideways=True,
)
TERMS = Form(
    "terms",
    say("Efficiency, prices and capital"),
    (
        _UNIT,
        Field(say("Electric efficiency"), m.PERCENT, "electric_efficiency"),
        Field(say("Heat efficiency"), m.PERCENT, "heat_efficiency"),
        Field(say("Primary energy saving (PES)"), m.PERCENT, "pes"),
        Field(say("Carbon emission saving (CES)"), m.PERCENT, "ces"),
        Field(say("Market premium"), m.MONEY_PER_KWH, "premium"),
        Field(say("Efficiency bonus"), m.MONEY_PER_KWH, "bonus"),
        _SELL_PRICE,
        Field(say("Fuel cost of separate production"), m.MONEY_A_YEAR, "separate_cost"),
        Field(say("Investment"), m.MONEY, "investment"),
        Field(say("Capital recovery factor"), m.FACTOR, "recovery_factor"),
        Field(say("Annualised investment"), m.MONEY_A_YEAR, "annualised"),
    ),
    sideways=True,
)
BALANCE = Form(
    "balance",
    say("Yearly balance"),
    (
        _UNIT,
        Field(say("Electricity sold"), m.MONEY_A_YEAR, "sales"),
        Field(say("Heat avoided"), m.MONEY_A_YEAR, "avoided_heat"),
        Field(say("Fuel"), m.MONEY_A_YEAR, "fuel"),
        Field(say("Operation and maintenance"), m.MONEY_A_YEAR, "om"),
        Field(say("Investor's balance"), m.MONEY_A_YEAR, "investor_balance", strong=True),
        Field(say("Societal benefit (no cash)"), m.MONEY_A_YEAR, "societal_benefit"),
        Field(say("Societal balance"), m.MONEY_A_YEAR, "societal_balance", strong=True),
        Field(
            say("Societal balance per kW electric"), m.Measure(m.Digits.WHOLE, say("{money}/kW", money="")), "per_kw"
        ),
        Field(say("Balance to compare with"), m.MONEY_A_YEAR, "published"),
    ),
    sideways=True,
)
_CRITERIA = (
    _UNIT,
    NPV,
    Field(say("IRR"), m.PERCENT, "irr"),
    Field(say("Simple payback"), m.YEARS, "payback_years"),
    Field(say("Discounted payback"), m.YEARS, "discounted_payback_years"),
    Field(say("Balance above zero"), m.TEXT, "by_balance"),
    Field(say("NPV above zero"), m.TEXT, "by_npv"),
    Field(say("IRR above the discount rate"), m.TEXT, "by_irr"),
    Field(say("Payback within the life"), m.TEXT, "by_payback"),
)
_EACH_UNIT = range(UNIT_ROOM)
CRITERIA = {
    view: Form(view, say("{view}: investment criteria", view=name), _CRITERIA, sideways=True)
    for view, name in VIEW_NAMES.items()
}
NPV_BY_LIFETIME = {
    view: Form(
        f"{view}_npv",
        say("{view}: NPV against lifetime", view=name),
        (_LIFETIME, Field(say("Annuity factor"), m.RATIO, "annuity"), *(Field("", m.MONEY) for _ in _EACH_UNIT)),
    )
    for view, name in VIEW_NAMES.items()
}
IRR_BY_LIFETIME = {
    view: Form(
        f"{view}_irr",
        say("{view}: IRR against lifetime", view=name),
        (_LIFETIME, _RATE, *(Field("", m.PERCENT) for _ in _EACH_UNIT)),
    )
    for view, name in VIEW_NAMES.items()
}
_BOTH_VIEWS = tuple(Field(name, m.MONEY, view) for view, name in VIEW_NAMES.items())
NPV_CHART = Plot(
    Form("npv_chart", say("NPV of each unit"), (_UNIT, *_BOTH_VIEWS)), Shape.COLUMNS, say("NPV"), (Ink.THIRD, Ink.PLANT)
)
LIFETIME_CHART = Plot(
    Form("lifetime_chart", say("NPV against lifetime"), (_LIFETIME, *_BOTH_VIEWS)),
    Shape.CURVES,
    say("NPV"),
    (Ink.THIRD, Ink.PLANT),
)
HOURS_MAP = GridForm("hours_map", m.MONEY, _HOURS, _FUEL_PRICE, diverging=True)
PRICE_MAP = GridForm("price_map", m.MONEY, _FUEL_PRICE, _SELL_PRICE, diverging=True)


def headline(case: Case, result: CbaResult) -> Note:
    best = max(result.units, key=lambda one: one.investor.npv)
    return say(
        "Run at full load and selling all their electricity, {societal} of {count} candidate units pay in the "
        "societal view and {investor} in the investor's. For an investor the best is '{unit}', with an NPV of "
        "{money} {npv:,.0f}.",
        count=len(result.units),
        societal=sum(one.societal.accept_npv for one in result.units),
        investor=sum(one.investor.accept_npv for one in result.units),
        unit=best.unit.name,
        money=case.project.currency,
        npv=best.investor.npv,
    )


def section(case: Case, result: CbaResult) -> Section:
    units = result.units
    items: list[Item] = [
        verdict(headline(case, result)),
        BALANCE.filled([_balance(one) for one in units]),
        *(form.filled([_criteria(one, getattr(one, view)) for one in units]) for view, form in CRITERIA.items()),
        NPV_CHART.filled([(one.unit.name, one.societal.npv, one.investor.npv) for one in units]),
        *notes(result.notes),
        TERMS.filled([_terms(case, one) for one in units]),
        UNITS.filled([_unit(case, one) for one in units]),
        SETTINGS.filled([_settings(case)]),
        *_maps(result),
        LIFETIME_CHART.filled(
            list(
                zip(
                    result.lifetimes,
                    *(getattr(result.mapped, view).npv_by_lifetime for view in VIEW_NAMES),
                    strict=True,
                )
            ),
            title=say("{unit}: NPV against lifetime", unit=result.mapped.unit.name),
        ),
        *_lifetimes(case, result),
    ]
    return Section(say("Cost-benefit balance"), tuple(items))


def _settings(case: Case) -> list[Value]:
    cba, yardsticks = case.cba, for_the_cba(case.yardsticks)
    return [
        *(VALUE, cba.hours, cba.fuel_price_per_kwh, case.finance.discount_rate, cba.installation_cost),
        *(yardsticks.eu_electric_efficiency, yardsticks.eu_heat_efficiency),
        *(yardsticks.gas_co2_kg_per_kwh, case.grid_co2_kg_per_kwh),
        *(cba.fixed_pes, cba.reference_tariff_per_kwh),
        *((cba.bonus_per_mwh, cba.bonus_cap_per_mwh) if cba.bonus_per_mwh else (None, None)),
    ]


def _unit(case: Case, result: UnitResult) -> list[Value]:
    unit = result.unit
    om = (unit.om_price, None) if case.cba.om_basis is OmBasis.KWH else (None, unit.om_price)
    sizes = (unit.electric_kw, unit.heat_kw, unit.total_efficiency, unit.life_years)
    return [unit.name, *sizes, *om, unit.cost, result.terms.market_price_per_kwh]


def _terms(case: Case, result: UnitResult) -> list[Value]:
    terms = result.terms
    return [
        *(result.unit.name, terms.electric_efficiency, terms.heat_efficiency, terms.pes, finite(result.ces)),
        None if case.cba.reference_tariff_per_kwh is None else terms.premium_per_kwh,
        terms.bonus_per_kwh if case.cba.bonus_per_mwh else None,
        *(terms.sell_price_per_kwh, terms.separate_cost),
        *(result.investment, result.capital_recovery_factor, result.annualised_investment),
    ]


def _balance(result: UnitResult) -> list[Value]:
    terms = result.terms
    cash = (terms.sales, terms.avoided_heat, -terms.fuel, -terms.om, terms.cash)
    return [result.unit.name, *cash, terms.societal, terms.total, result.balance_per_kw, result.unit.published_balance]


def _criteria(result: UnitResult, view: View) -> list[Value]:
    tests = (view.accept_balance, view.accept_npv, view.accept_irr, view.accept_payback)
    paybacks = (payback_cell(view.payback_years), payback_cell(view.discounted_payback_years))
    return [result.unit.name, view.npv, irr_cell(view.irr), *paybacks, *(ACCEPT if met else REJECT for met in tests)]


def _maps(result: CbaResult) -> Iterator[Item]:
    for form, npvs in ((HOURS_MAP, result.hours_map), (PRICE_MAP, result.price_map)):
        for view, name in VIEW_NAMES.items():
            title = say("{view}: NPV of {unit}", view=name, unit=result.mapped.unit.name)
            yield form.filled(title, npvs.rows, npvs.columns, getattr(npvs, view).tolist())


def _lifetimes(case: Case, result: CbaResult) -> Iterator[Table]:
    rate = case.finance.discount_rate
    for view in VIEW_NAMES:
        views = [getattr(one, view) for one in result.units]
        npvs = [
            [years, 1 / capital_recovery_factor(rate, years), *(one.npv_by_lifetime[at] for one in views)]
            for at, years in enumerate(result.lifetimes)
        ]
        irrs = [
            [years, rate, *(NO_IRR if (irr := one.irr_by_lifetime[at]) is None else irr for one in views)]
            for at, years in enumerate(result.lifetimes)
        ]
        for form, records in ((NPV_BY_LIFETIME[view], npvs), (IRR_BY_LIFETIME[view], irrs)):
            names = (Field(one.unit.name, form.fields[-1].measure) for one in result.units)
            yield form.filled(records, fields=(*form.fields[:2], *names))
