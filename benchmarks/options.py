"""Time the leisure centre's comparison of options against one PyPSA solve of the case hotel-store.

    python benchmarks/options.py [--cases FOLDER]

Each figure comes from a process of its own. Needs Linux or macOS.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from compare import _pypsa, _study, measure

import trigen_xl
from trigen_xl.model.names import with_values


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--cases", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "cases")
    pypsa = _pypsa(parser.parse_args().cases.resolve() / "hotel-store.json")
    print("| Work | s | MB | Against | s | MB | Ratio |\n|---|--:|--:|---|--:|--:|--:|")
    for switching, work in ((False, "options"), (True, "options, and the prices at which the winner changes")):
        case = with_values(trigen_xl.example("leisure-centre"), {"options_switching_prices": switching})
        ours = measure(_study, case, "options")
        figures = f"{ours.seconds:.1f} | {ours.megabytes:.0f} | PyPSA | {pypsa.seconds:.1f} | {pypsa.megabytes:.0f}"
        print(f"| {len(ours.answer['rows'])} {work} | {figures} | {pypsa.seconds / ours.seconds:.1f} |", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
