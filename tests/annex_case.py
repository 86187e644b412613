"""A synthetic site with every kind of unit, charge and finance option, and names that look like code."""

from dataclasses import replace

import numpy as np
from small_cases import day_case

from trigen_xl.model.cba import CbaUnit
from trigen_xl.model.equipment import PricePoint
from trigen_xl.model.finance import Overhaul
from trigen_xl.model.project import Project
from trigen_xl.model.tariff import Band, Days, DemandCharge, Invoice, Tariff
from trigen_xl.model.uncertainty import RiskInput, ScenarioChange, SensitivityInput
from trigen_xl.technologies.technology import Status

NAMES = {
    "title": "=1+1",
    "client": "São João & Filhos",
    "author": "#let x = 1",
    "description": '*bold* _it_ $x^2$ <label> @ref `raw` // no comment \\n {0} {money} "quoted" -- ~ #panic()',
    "tariff": "#import [a]",
    "band": "$\\alpha$ 1,234.5",
    "unit": "<b>&amp;</b>",
    "scenario": "_Engine {name}",
    "source": "Total",
}


def everything():
    wave = np.sin(np.arange(24) / 24 * 2 * np.pi)
    values = {
        "heat_store_status": Status.SIZED,
        "heat_pump_status": Status.FIXED,
        "heat_pump_size": 120.0,
        "engine_parasitic": 0.02,
        "absorption_cost_per_size": 60.0,
        "coil_efficiency": 0.95,
        "income_tax": 0.3,
        "depreciation_schedule": (0.2, 0.3, 0.5),
        "grant": 20_000.0,
        "tax_credit": 0.1,
        "salvage": 0.1,
        "fixed_om_per_year": 4000.0,
        "loan_share": 0.6,
        "risk_draws": 10,
        "scenarios_published": False,
        "scenarios_combinations": False,
        "sensitivity_points": 3,
        "sensitivity_break_even": False,
        "grid_discount_rates": (0.05, 0.9),
        "grid_exchange_rates": (1.0,),
    }
    case = day_case(900 - 300 * wave, 700 + 500 * wave, 400 - 350 * wave, **values)
    return replace(
        case,
        project=Project(NAMES["title"], NAMES["client"], NAMES["author"], "R$", NAMES["description"]),
        tariffs=(Tariff(name=NAMES["tariff"], export_price_per_kwh=0.06, fixed_per_month=90.0, tax_rates=(0.05,)),),
        bands=(
            Band(name=NAMES["band"], start=480, end=1200, price_per_kwh=0.19),
            Band(name="Noite", days=Days.OTHER_TIMES, price_per_kwh=0.055),
        ),
        demand_charges=(DemandCharge(name="Ponta", months=(1, 2, 3, 7), price_per_kw=12.0),),
        invoices=(Invoice(month=1, electricity=1000.0),),
        price_points=(PricePoint(size=100.0, cost=130_000.0), PricePoint(size=1000.0, cost=1_300_000.0)),
        overhauls=(Overhaul(year=8, share=0.3),),
        cba_units=(CbaUnit(name=NAMES["unit"], electric_kw=50.0, heat_kw=80.0, total_efficiency=0.9, cost=90_000.0),),
        sensitivity_inputs=(
            SensitivityInput(name="engine_om_per_kwh", against="bands[Noite].price_per_kwh"),
            SensitivityInput(name="bands[Noite].price_per_kwh"),
        ),
        own_scenarios=(ScenarioChange(scenario=NAMES["scenario"], name="gas_price", change=0.5),),
        risk_inputs=(RiskInput(name="gas_price_factor"),),
        sources=(("gas_price", NAMES["source"]),),
    )
