"""Compute the synthetic cases' answers with PyPSA and PySAM, and write them to synthetic_answers.json.

    pip install pypsa nrel-pysam
    python benchmarks/synthetic_answers.py

None of our engine takes part. `git diff` then shows whether an answer has changed.
"""

from __future__ import annotations

import importlib
import json
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from benchmarks import synthetic_cases  # noqa: E402
from benchmarks.rivals import pypsa_npv  # noqa: E402

_MONTH_STARTS = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365)
_RATCHET = "ur_billing_demand_lookback_percentages"  # by month: the share, and whether the month's own peak counts


def sam_bill(record: dict[str, Any], load_kw: list[float]) -> dict[str, float]:
    """A year's charges by SAM's Utilityrate5, from SAM's own reading of the URDB record."""
    # Loaded by name, so that the type check gives one verdict whether or not PySAM is installed.
    model = importlib.import_module("PySAM.Utilityrate5").new()
    tools = importlib.import_module("PySAM.UtilityRateTools")
    rates = tools.URDBv8_to_ElectricityRates(json.loads(json.dumps(record)))  # it changes the record that it is given
    if ratchet := rates.get(_RATCHET):
        # The converter leaves a month's own peak out of its billed demand, which could then lie below that peak.
        rates[_RATCHET] = [[share, 1] for share, _ in ratchet]
    months = [load_kw[start * 24 : end * 24] for start, end in zip(_MONTH_STARTS, _MONTH_STARTS[1:], strict=False)]
    model.assign(
        {
            "Lifetime": {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0},
            "SystemOutput": {"gen": [0.0] * len(load_kw), "degradation": [0]},
            "Load": {"load": load_kw, "load_escalation": [0]},
            # The year repeats, so the ratchet looks back at the same peaks.
            "ElectricityRates": {**rates, "rate_escalation": [0], "ur_yearzero_usage_peaks": list(map(max, months))},
        }
    )
    model.execute()
    found = model.Outputs
    return {
        "energy": round(sum(found.year1_monthly_ec_charge_without_system), 4),
        "demand": round(
            sum(found.year1_monthly_dc_fixed_without_system) + sum(found.year1_monthly_dc_tou_without_system), 4
        ),
        "total": round(found.utility_bill_wo_sys_year1, 4),
    }


def main() -> None:
    load_kw = [electricity / 1000 for _, electricity, _, _ in synthetic_cases.loads()]
    bills = {name: sam_bill(record, load_kw) for name, record in synthetic_cases.TARIFFS.items()}
    with tempfile.TemporaryDirectory() as folder:
        synthetic_cases.write(Path(folder))
        cases = {name: Path(folder, "cases", f"{name}.json") for name in synthetic_cases.SIZING}
        npvs = {name: round(pypsa_npv(path, "ipm"), 2) for name, path in cases.items()}
    tools = {name: version(name) for name in ("pypsa", "highspy", "nrel-pysam")}
    text = json.dumps({"computed_with": tools, "npv": npvs, "bills": bills}, indent=2)
    synthetic_cases.ANSWERS.write_text(text + "\n", encoding="utf-8")
    print(text)


if __name__ == "__main__":
    main()
