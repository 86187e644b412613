"""A case built in code from synthetic pandas data, and its results as DataFrames."""

import numpy as np
import pandas as pd
import pytest
from small_cases import day_case

import trigen_xl
from trigen_xl import inputs
from trigen_xl.model.case import parts
from trigen_xl.model.declare import specs_of

HOURS = pd.date_range("2025-01-01", periods=8760, freq="h", tz="Europe/Berlin")
FULL_YEAR = inputs.Demand(form=inputs.DemandForm.FULL_YEAR)


def test_every_input_class_and_choice_is_public():
    classes = {part.row or type(getattr(trigen_xl.Case(), name)) for name, part in parts().items()}
    classes |= {spec.choices for one in classes for spec in specs_of(one).values() if spec.choices}
    assert classes == {getattr(inputs, name) for name in inputs.__all__}


def test_an_index_with_a_time_zone_is_billed_on_its_wall_clock():
    bands = (
        inputs.Band(name="Noon", start=720, end=780, price_per_kwh=1.0),
        inputs.Band(name="Rest", days=inputs.Days.OTHER_TIMES, price_per_kwh=0.0),
    )
    demand = inputs.YearDemand(electricity_kw=pd.Series(np.where(HOURS.hour == 12, 10, 0), HOURS))
    results = trigen_xl.solve(trigen_xl.Case(demand=FULL_YEAR, year_demand=demand, bands=bands), studies="bill")
    assert results.to_json()["bill"]["energy"] == pytest.approx(3650)
    assert results.dispatch is results.cash_flow is results.grid is results.options is None


def test_what_is_in_doubt_is_refused_in_one_list():
    with pytest.raises(trigen_xl.InputError) as refusal:
        case = trigen_xl.Case(
            demand=FULL_YEAR,
            year_demand=pd.DataFrame({"electricity_kw": 1.0, "heat": 1.0}, HOURS.tz_convert("UTC")),
            year_prices=pd.DataFrame({"buy_per_kwh": [0.1, 0.2]}),
        )
        trigen_xl.solve(case)
    assert [problem.message[:16] for problem in refusal.value.problems] == [
        "There is no colu",
        "The times are in",
        "The index holds ",
    ]


def test_the_frames_agree_with_the_json():
    values = {"grid_exchange_rates": (1.0,), "grid_discount_rates": (0.08, 0.9)}
    results = trigen_xl.solve(day_case(400, 300, 0, buy=0.2, **values), studies=["optimum", "grid", "options"])
    best, steps = results.to_json()["optimum"], results.dispatch
    assert results.cash_flow["discounted"].sum() == pytest.approx(best["npv"])
    assert results.grid.loc[(0.0, 0.08, 1.0), "npv"] == pytest.approx(best["npv"])
    assert results.options["npv"].max() == pytest.approx(best["npv"])
    assert (steps["engine_kw"] + steps["import_kw"]) @ steps["hours_per_year"] == pytest.approx(400 * 8760)
