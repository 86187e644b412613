"""A technology is one file: a wind turbine on a synthetic site, from the template to the annex."""

import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader

STUDY = """
import wind_turbine
import dataclasses, json, trigen_xl
from open_plants import ABSENT, SIZED, YearWeather, every_day
from small_cases import day_case
from trigen_xl.report.annex.flows import energy_flows
from trigen_xl.report.checks import checks_of

case = day_case(
    100, 0, 0, engine_status=ABSENT, absorption_status=ABSENT, export_allowed=False, run_size_curve=False,
    wind_status=SIZED, wind_cost_per_size=2000.0, wind_rated_m_per_s=10.0,
)
case = dataclasses.replace(case, year_weather=YearWeather(wind_m_per_s=every_day([10.0] * 12 + [5.0] * 12)))
results = trigen_xl.run(trigen_xl.new("wind.xlsx", case))
trigen_xl.annex("wind.xlsx", "wind.pdf")
best = results.optimum.appraisal
links = {link.source.name: link.kwh for link in energy_flows(best).links if link.target.name == "Electricity"}
print(json.dumps({**results.to_json()["optimum"], "links": links, "checks": [one.passed for one in checks_of(best)]}))
"""


def test_a_wind_turbine_is_right_everywhere(tmp_path):
    """A kW gives 1 kW for half the day and 1/8 for the rest. Above 100 kW, that eighth alone does not pay."""
    here = Path(__file__).parent
    paths = os.pathsep.join(map(str, (here, here.parent, here.parent.parent)))
    command, environment = [sys.executable, "-c", STUDY], {**os.environ, "PYTHONPATH": paths}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
    assert not done.returncode, done.stderr
    found, kwh = json.loads(done.stdout), 100 * 4380 * 1.125
    npv = 0.1 * kwh * sum(1.08**-year for year in range(1, 16)) - 200_000

    assert found["npv"] == pytest.approx(npv)
    (unit,) = (unit for unit in found["units"] if unit["name"] == "wind")
    assert (unit["size"], unit["size_unit"]) == (pytest.approx(100), "kW")
    assert found["links"] == pytest.approx({"Wind turbine": kwh, "Grid": 876_000 - kwh})
    assert len(found["checks"]) > 5 and all(found["checks"])
    book = openpyxl.load_workbook(tmp_path / "wind.xlsx", read_only=True, data_only=True)
    assert ("Rated wind speed", 10) in [row[:2] for row in book["Equipment"].values]
    assert "wind turbine 100 kW" in str(list(book["Summary"].values))
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(tmp_path / "wind.pdf").pages).split())
    assert "wind turbine 100 kW" in text and "Rated wind speed" in text
