"""How money is counted over the project's life, and the yardsticks for energy and carbon."""

from dataclasses import dataclass, replace
from enum import StrEnum

from trigen_xl.model.declare import REQUIRED, Kind, choice, declare, flag, number, percent, text, whole
from trigen_xl.model.equipment import UnitName

MAX_YEARS = 40
_EU_RULES = "Delegated Regulation 2015/2402 at 1 January 2024, for natural gas"


class Terms(StrEnum):
    NOMINAL = "Nominal"
    REAL = "Real"


@dataclass(frozen=True)
class Finance:
    discount_rate: float = percent(0.08, "Discount rate", "After tax, where there is income tax.", "% a year")
    years: int = whole(15, "Project life", "years", "Cash flows fall at the end of each year.", low=1, high=MAX_YEARS)
    exchange_rate: float = number(
        1.0, "Exchange rate", "{money} per foreign unit", "For costs marked Foreign.", positive=True
    )
    foreign_currency: str = text("US$", "Foreign currency")
    equipment_tax: float = percent(0.0, "Equipment tax", "Multiplies the equipment's cost by 1 + tax.", high=5.0)
    terms: Terms = choice(
        Terms.NOMINAL, "Rates and growth are", "Real: inflation erodes depreciation and loan payments.", rare=True
    )
    inflation: float = percent(0.0, "Inflation", "Used in real terms only.", "% a year", low=-0.1, rare=True)
    other_investment: float = number(
        0.0, "Other investment", "{money}", "Design, permits, connection: paid if anything is built.", rare=True
    )
    avoided_investment: float = number(
        0.0, "Avoided investment", "{money}", "What the reference would have to buy now.", rare=True
    )
    fixed_om_per_year: float = number(
        0.0, "Other fixed O&M", "{money}/year", "Staff, insurance: paid if anything is built.", rare=True
    )
    salvage: float = percent(0.0, "Salvage value", "At the end of the last year.", "% of equipment cost", rare=True)
    income_tax: float = percent(
        0.0, "Income tax", "Losses are set against the owner's other profits.", high=0.9, rare=True
    )
    depreciation_years: int = whole(0, "Straight-line depreciation", "years", "0: none.", high=MAX_YEARS, rare=True)
    depreciation_schedule: tuple[float, ...] = declare(
        Kind.PERCENTS,
        (),
        "Depreciation schedule",
        "% each year",
        "Such as 20%; 32%; 48%. Replaces the straight line.",
        low=0.0,
        high=1.0,
        rare=True,
    )
    grant: float = number(0.0, "Grant", "{money}", "Received in year 0 if anything is built.", rare=True)
    grant_share: float = percent(0.0, "Grant share", "Received in year 0.", "% of investment", rare=True)
    tax_credit: float = percent(0.0, "Investment tax credit", "Received in year 1.", "% of investment", rare=True)
    loan_share: float = percent(
        0.0, "Loan", "Changes the equity figures, not the project's NPV.", "% of investment after grants", rare=True
    )
    loan_rate: float = percent(0.06, "Loan interest", "Nominal.", "% a year", rare=True)
    loan_years: int = whole(10, "Loan term", "years", "Equal yearly payments.", low=1, high=MAX_YEARS, rare=True)


@dataclass(frozen=True, kw_only=True)
class Overhaul:
    """An overhaul or replacement of a new unit, at year-1 prices that grow with O&M."""

    unit: UnitName = choice(UnitName.ENGINE, "Unit")
    year: int = whole(REQUIRED, "Year", low=1, high=MAX_YEARS)
    every_years: int = whole(0, "Then every", "years", "0: once.", high=MAX_YEARS)
    share: float = percent(0.0, "Share of its cost", "100% is a replacement.", high=3.0)
    cost_per_size: float = number(0.0, "Plus, by size", "{money}/kW or /kWh")
    cost: float = number(0.0, "Plus, lump sum", "{money}")


@dataclass(frozen=True)
class Yardsticks:
    grid_primary_factor: float = number(
        2.5, "Primary energy of grid electricity", "kWh per kWh", positive=True, high=5.0
    )
    export_credit: bool = flag(True, "Export earns an energy and CO₂ credit")
    grid_co2_kg_per_kwh: float = number(
        0.4, "CO₂ of grid electricity", "kg/kWh", high=2.0, source="Placeholder: use the local grid's"
    )
    gas_co2_kg_per_kwh: float = number(0.202, "CO₂ of gas", "kg/kWh LHV", high=1.0, source="IPCC 2006: 56.1 t/TJ")
    eu_electric_efficiency: float = percent(
        0.53, "EU reference: electricity", "Separate production, before corrections.", positive=True, source=_EU_RULES
    )
    eu_heat_efficiency: float = percent(
        0.92, "EU reference: heat", "Separate production of hot water.", positive=True, source=_EU_RULES
    )
    eu_threshold: float = percent(
        0.75, "EU overall efficiency threshold", "Below it, only part of the output is CHP.", positive=True
    )
    require_high_efficiency: bool = flag(
        False, "Require high-efficiency CHP", "The whole output must pass the EU test."
    )
    eu_corrections: bool = flag(
        True,
        "Apply the current EU corrections",
        "For voltage, climate and steam, and the limit of 270 g of CO₂ per kWh. No: the references count as typed.",
        formerly=False,
    )
    eu_connection_kv: float = number(20.0, "Connection voltage", "kV", "For the EU test.", positive=True, high=1000.0)
    eu_mean_temperature_c: float | None = number(
        None, "Yearly mean temperature", "°C", "For the EU test. Empty: the weather's, or 15.", low=-30.0, high=40.0
    )


# For plants built before 2016. The published methods use these, and so do the worksheet functions.
FORMER_EU = Yardsticks(eu_electric_efficiency=0.525, eu_heat_efficiency=0.90, eu_corrections=False)


def for_the_cba(typed: Yardsticks) -> Yardsticks:
    """The cost-benefit balance follows its paper, whose references stand in for any that is still at its default."""
    names = ("eu_electric_efficiency", "eu_heat_efficiency") if typed.eu_corrections else ()
    untouched = (name for name in names if getattr(typed, name) == getattr(Yardsticks, name))
    return replace(typed, **{name: getattr(FORMER_EU, name) for name in untouched})
