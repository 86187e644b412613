"""Which chapters the annex prints, and what the consultant says in them."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

from trigen_xl.model.declare import REQUIRED, Kind, choice, declare, specs_of, text
from trigen_xl.model.studies import Run

_SITE = {"summary": "Summary", "demand": "Site and demand", "tariff": "Tariff", "bill": "Today's bills"}
_PLANT = {"equipment": "Equipment", "optimum": "Optimum", "dispatch": "Dispatch", "cash_flow": "Cash flow"}
_LAST = {
    "bridge": "Since the previous run",
    "checks": "Checks",
    "method": "Method",
    "assumptions": "Assumptions",
    "references": "References",
}
# Every further study has a chapter under its own name, but the size curve, which is part of the optimum's.
_STUDIES = {
    name: str(spec.label) for name, spec in specs_of(Run).items() if name not in {*_SITE, *_PLANT, "size_curve"}
}

if TYPE_CHECKING:

    class ChapterName(StrEnum):
        SUMMARY = "Summary"

else:
    ChapterName = StrEnum(
        "ChapterName", {key.upper(): name for key, name in (_SITE | _PLANT | _STUDIES | _LAST).items()}, module=__name__
    )


class Printing(StrEnum):
    YES = "Yes"  # its finding in the body, its detail in an appendix
    NO = "No"
    BODY = "All in the body"
    APPENDIX = "All in an appendix"


@dataclass(frozen=True, kw_only=True)
class ChapterText:
    """No result depends on these."""

    chapter: ChapterName = declare(
        Kind.CHOICE, REQUIRED, "Chapter", help="Name it again in a spare row for more text.", choices=ChapterName
    )
    printing: Printing = choice(Printing.YES, "Print it", "Yes: its finding in the body, its detail in an appendix.")
    before: str = text("", "Your text at its start", "Printed as typed. Alt+Enter starts a new paragraph.", prose=True)
    after: str = text("", "Your text at its end", "Printed as typed. Alt+Enter starts a new paragraph.", prose=True)


EVERY_CHAPTER = tuple(ChapterText(chapter=name) for name in ChapterName)
