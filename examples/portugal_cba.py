"""Five gas units in Portugal, set up so that the paper's printed balances come out.

The printed tables follow from a PES fixed at 10 %, O&M charged per running hour and an installation
cost of 2,000 €. Empty `cba_fixed_pes` and charge O&M per kWh to get the paper's equations instead.
"""

from trigen_xl.model.case import Case
from trigen_xl.model.cba import Cba, CbaUnit, OmBasis
from trigen_xl.model.finance import FORMER_EU, Finance
from trigen_xl.model.project import Project
from trigen_xl.model.studies import Run

from .sources import FERREIRA, cite

_UNIT_3 = (
    "The paper prints a societal benefit of 3,348 €, but its own fuel cost implies a PES of 10% and so 1,401 €. "
    "That misprint is the whole difference from the printed balance, and turns the printed NPV of 17,495 € into a loss."
)
_UNIT_5 = "The paper misprints the unit cost as 330 0000."
# Electric kW, heat kW, total efficiency, life, O&M price, unit cost, sell price, printed balance, remark.
_UNITS = (
    (5.0, 10.3, 0.92, 15, 0.0687, 15_000.0, 0.1527, 1_265.0, ""),
    (9.5, 26.0, 0.96, 20, 0.0138, 25_000.0, 0.1527, 3_134.0, ""),
    (11.0, 25.0, 0.99, 15, 0.0527, 28_300.0, 0.1527, 5_248.0, _UNIT_3),
    (50.0, 81.0, 0.95, 15, 0.0208, 110_000.0, 0.1126, 5_921.0, ""),
    (200.0, 320.0, 0.86, 20, 0.0103, 330_000.0, 0.1126, 23_883.0, _UNIT_5),
)


def build() -> Case:
    return Case(
        project=Project(
            title="Cost-benefit balance of five cogeneration units in Portugal",
            currency="€",
            description=f"Set up to give the tables printed in {FERREIRA}: PES fixed at 10%, O&M per running hour "
            "and 2,000 € of installation cost. The paper's equations give higher balances.",
        ),
        yardsticks=FORMER_EU,
        finance=Finance(discount_rate=0.07),
        run=Run(optimum=False, bill=False, cba=True),
        cba=Cba(
            hours=4500.0,
            fuel_price_per_kwh=0.0639,
            installation_cost=2000.0,
            fixed_pes=0.10,
            om_basis=OmBasis.HOUR,
            map_unit="Unit 2",
            map_fuel_prices=(0.03, 0.04, 0.05, 0.06, 0.07, 0.08),
            map_sell_prices=(0.06, 0.075, 0.09, 0.105, 0.12, 0.135, 0.15),
        ),
        cba_units=tuple(
            CbaUnit(
                name=f"Unit {number}",
                electric_kw=electric_kw,
                heat_kw=heat_kw,
                total_efficiency=efficiency,
                life_years=life,
                om_price=om,
                cost=cost,
                sell_price_per_kwh=sell,
                published_balance=printed,
                remark=remark,
            )
            for number, (electric_kw, heat_kw, efficiency, life, om, cost, sell, printed, remark) in enumerate(
                _UNITS, 1
            )
        ),
        sources=(
            *cite(FERREIRA, "eu_electric_efficiency eu_heat_efficiency"),
            *cite(FERREIRA, "discount_rate cba_hours"),
            *cite(
                f"Inferred from the tables of {FERREIRA}",
                "cba_installation_cost cba_fixed_pes cba_om_basis cba_fuel_price_per_kwh cba_sell_price_per_kwh",
            ),
        ),
    )
