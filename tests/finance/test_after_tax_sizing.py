"""The optimiser against brute force, with every finance option on. The site is synthetic."""

from dataclasses import replace

import numpy as np
import pytest
from small_cases import day_case

from trigen_xl.engine.appraise import appraise, optimise
from trigen_xl.model.finance import Overhaul, Terms
from trigen_xl.report import risk as risk_report
from trigen_xl.studies import risk
from trigen_xl.technologies.technology import Status

LOADS_KW = np.repeat([100.0, 200.0, 300.0, 400.0, 500.0, 600.0], 4)  # the best engine matches one of them
TAXED = {"income_tax": 0.45, "other_investment": 9000.0, "fixed_om_per_year": 1500.0, "loan_share": 0.6}
HELPED = {
    **TAXED,
    "terms": Terms.REAL,
    "inflation": 0.03,
    "depreciation_schedule": (0.5, 0.3, 0.2),
    "salvage": 0.2,
    "tax_credit": 0.2,
    "grant": 3000.0,
    "grant_share": 0.2,
    "avoided_investment": 4000.0,
}


def site(**values):
    return day_case(LOADS_KW, 900, 0, buy=0.13, absorption_status=Status.ABSENT, **values)


def test_the_size_is_the_one_of_highest_after_tax_npv():
    chosen = []
    for finance in (TAXED, HELPED):
        case = replace(site(**finance), overhauls=(Overhaul(year=6, every_years=6, share=0.2),))
        best = optimise(case)
        npvs = {kw: appraise(case, {**best.plant.sizes, "engine": kw}).npv for kw in np.unique(LOADS_KW)}
        assert best.plant.sizes["engine"] == pytest.approx(max(npvs, key=npvs.get), rel=1e-3)
        assert best.npv == pytest.approx(max(npvs.values()), rel=1e-4)
        chosen.append(best.plant.sizes["engine"])
    assert chosen[1] > chosen[0] + 99  # so the finance did move the size


def test_the_risk_verdict_owns_up_to_draws_without_a_result():
    case = site(boiler_size=900.0, engine_max_size=1.0, risk_draws=10)
    case = replace(case, risk_inputs=(replace(case.risk_inputs[-1], down=0.5, up=0.5),))
    result = risk.run(case, optimise(case))
    assert result.failed
    assert risk_report.headline(case, result).endswith(f"leave out: {result.failed}.")
