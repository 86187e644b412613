"""What the four Brazilian examples share: a thesis's plant, prices of June 2018, and NPV grid.

An engine, a gas boiler and an absorption chiller replace an electric boiler and an electric chiller.
The thesis does not print its equipment prices, so REopt's stand in for them.
"""

from __future__ import annotations

from dataclasses import replace

from trigen_xl.model.case import Case
from trigen_xl.model.demand import Demand, DemandForm
from trigen_xl.model.equipment import Connection, PricePoint, Reference, UnitName
from trigen_xl.model.finance import Finance
from trigen_xl.model.project import Project
from trigen_xl.model.studies import Grid, Run
from trigen_xl.model.tariff import Band, Days, DemandCharge, Escalation, Gas, Tariff
from trigen_xl.model.uncertainty import Risk, RiskInput, SensitivityInput
from trigen_xl.technologies.absorption import Absorption
from trigen_xl.technologies.boiler import Boiler
from trigen_xl.technologies.compressor import ElectricChiller
from trigen_xl.technologies.engine import Engine
from trigen_xl.technologies.technology import Currency, Status

from .sources import ASSUMED, REOPT, THESIS, absorption_prices, cite
from .synthetic import YEAR, Building, Climate

MINAS_GERAIS = Climate(mean_c=21.0, yearly_swing_c=3.0, daily_swing_c=4.5, warmest_day=35)
SMALL_GAS = Gas(price=0.18596, fixed_per_month=99.69)
_PEAK_HOURS = range(18, 21)
_ENGINE_PRICE_PER_KW = {35: 4250, 100: 3700, 250: 3450, 500: 3150}
_SOURCES = (
    *cite(
        THESIS,
        "gas_price gas_fixed_per_month escalation_electricity years grid_discount_rates grid_exchange_rates",
        "grid_equipment_taxes engine_electric_efficiency engine_heat_efficiency engine_om_per_kwh engine_sizes",
        "boiler_efficiency boiler_om_per_kwh boiler_sizes absorption_cop absorption_om_per_kwh",
        "reference_electric_boiler_efficiency reference_electric_boiler_om_per_kwh",
        "reference_chiller_cop reference_chiller_om_per_kwh",
    ),
    *cite(f"See the price points, from {REOPT}", "engine_cost_per_size absorption_cost_per_size"),
    *cite(ASSUMED, "boiler_cost_per_size discount_rate exchange_rate"),
)


def steps(last: float, step: float, first: float = 0.0) -> tuple[float, ...]:
    return tuple(round(first + step * index, 6) for index in range(round((last - first) / step) + 1))


def green_tariff(off_peak_per_kwh: float, peak_per_kwh: float, price_per_kw: float) -> Case:
    """CEMIG's A4 green tariff, with a peak from 18:00 to 21:00."""
    start, end = _PEAK_HOURS.start * 60, _PEAK_HOURS.stop * 60
    return Case(
        tariffs=(Tariff(name="CEMIG A4 green", source=f"June 2018, with taxes. {THESIS}"),),
        bands=(
            Band(name="Peak", start=start, end=end, price_per_kwh=peak_per_kwh),
            Band(name="Off-peak", days=Days.OTHER_TIMES, price_per_kwh=off_peak_per_kwh),
        ),
        demand_charges=(DemandCharge(name="Monthly peak", price_per_kw=price_per_kw),),
    )


def retrofit(
    tariff: Case,
    title: str,
    building: Building,
    gas: Gas,
    engine_kw: tuple[float, ...],
    boiler_kw: tuple[float, ...],
    discount_rates: tuple[float, ...],
) -> Case:
    """The thesis's study of a building, on monthly energy by tariff band."""
    off_peak_hours = [hour for hour in range(24) if hour not in _PEAK_HOURS]
    hours = [range(24)] if len(tariff.bands) == 1 else [_PEAK_HOURS, off_peak_hours]
    return replace(
        tariff,
        project=Project(
            title=title,
            currency="R$",
            description="Synthetic demand. An engine, a gas boiler and an absorption chiller replace an electric "
            "boiler and an electric chiller, at the tariffs of Minas Gerais, Brazil, in June 2018.",
        ),
        demand=Demand(form=DemandForm.MONTHLY_BANDS, year=YEAR),
        monthly_bands=building.monthly_bands(
            {band.name: list(times) for band, times in zip(tariff.bands, hours, strict=True)}
        ),
        gas=gas,
        escalation=Escalation(electricity=0.06),
        engine=Engine(
            status=Status.SIZED,
            sizes=engine_kw,
            currency=Currency.FOREIGN,
            om_per_kwh=0.024,
            electric_efficiency=0.296,
            heat_efficiency=0.532,
        ),
        boiler=Boiler(
            status=Status.SIZED,
            sizes=boiler_kw,
            currency=Currency.FOREIGN,
            cost_per_size=100.0,
            om_per_kwh=0.003242,
            efficiency=0.85,
        ),
        absorption=Absorption(status=Status.PEAK, currency=Currency.FOREIGN, om_per_kwh=0.001136, cop=0.72),
        chiller=ElectricChiller(),
        connection=Connection(export_allowed=False, dump_allowed=False),
        reference=Reference(
            electric_boiler_efficiency=0.819,
            electric_boiler_om_per_kwh=0.000585,
            chiller_cop=3.0,
            chiller_om_per_kwh=0.001623,
            currency=Currency.FOREIGN,
        ),
        price_points=(
            *(
                PricePoint(unit=UnitName.ENGINE, size=float(kw), cost=float(kw * price))
                for kw, price in _ENGINE_PRICE_PER_KW.items()
            ),
            *absorption_prices(),
        ),
        finance=Finance(discount_rate=0.10, years=15, exchange_rate=3.7),
        run=Run(grid=True),
        grid=Grid(discount_rates, steps(4.5, 0.1, first=3.0), equipment_taxes=(0.0, 1.0)),
        sensitivity_inputs=(
            SensitivityInput(name="gas_price_factor", down=0.25, up=0.25, against="electricity_price_factor"),
            SensitivityInput(name="electricity_price_factor", down=0.25, up=0.25),
            SensitivityInput(name="exchange_rate"),
            SensitivityInput(name="discount_rate", down=0.25, up=0.25),
        ),
        risk=Risk(draws=200),
        risk_inputs=(
            RiskInput(name="gas_price_factor", down=0.25, up=0.25),
            RiskInput(name="electricity_price_factor", follows="gas_price_factor", correlation=0.5),
            RiskInput(name="exchange_rate"),
        ),
        sources=_SOURCES,
    )
