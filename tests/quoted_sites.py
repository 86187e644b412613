"""A small synthetic site with three synthetic quotes, which lie close enough for prices to change the choice."""

from dataclasses import replace

import numpy as np
from open_plants import ABSENT, FIXED, with_sun
from small_cases import day_case

from trigen_xl.model.catalogue import Entry
from trigen_xl.model.names import with_values
from trigen_xl.model.quotes import Quote

# Name: (kW, electric efficiency, heat efficiency, price). Each runs down to half load, and is always available.
MACHINES = {"A": (70, 0.33, 0.52, 150_000), "B": (140, 0.35, 0.50, 330_000), "C": (230, 0.38, 0.47, 505_000)}
OM_PER_KWH = 0.02


def site(**values):
    power, heat = np.repeat([100, 230, 160], 8), np.repeat([130, 280, 200], 8)
    plain = {"absorption_status": ABSENT, "heat_store_status": ABSENT, "engine_availability": 1.0, "search_gap": 1e-4}
    case = day_case(power, heat, 0, buy=0.15, sell=0.03, gas_price=0.05, currency="£", **plain)
    return with_values(with_sun(case), {"pv_cost_per_size": 900.0, "pv_ageing_per_year": 0.0, **values})


def quoted(**values):
    quotes = (
        Quote(
            name=name,
            electric_kw=kw,
            fuel_kw=kw / electric,
            heat_kw=kw / electric * heat,
            min_load=0.5,
            price=price,
            service_per_kwh=OM_PER_KWH,
        )
        for name, (kw, electric, heat, price) in MACHINES.items()
    )
    return replace(site(**values), quotes=tuple(quotes))


def ticked(**values):
    """The same machines as rows of the catalogue."""
    entries = (
        Entry(
            use=True,
            name=name,
            min_kw=kw,
            max_kw=kw,
            cost_per_kw_at_min=price / kw,
            cost_per_kw_at_max=price / kw,
            electric_efficiency=electric,
            heat_efficiency=heat,
            min_load=0.5,
            om_per_kwh=OM_PER_KWH,
        )
        for name, (kw, electric, heat, price) in MACHINES.items()
    )
    return replace(site(**values), catalogue=tuple(entries))


def typed(name, **values):
    """One machine typed into the Equipment sheet by hand: the answer obtained without any choosing."""
    kw, electric, heat, price = MACHINES[name]
    own = {"status": FIXED, "size": kw, "cost_per_size": price / kw, "om_per_kwh": OM_PER_KWH, "min_load": 0.5}
    own |= {"electric_efficiency": electric, "heat_efficiency": heat}
    return site(**{f"engine_{field}": value for field, value in own.items()} | values)
