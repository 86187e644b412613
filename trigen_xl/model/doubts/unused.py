"""Inputs that were filled in, but that the present choices ignore."""

from __future__ import annotations

from collections.abc import Iterator

from trigen_xl.model.case import Case, parts
from trigen_xl.model.demand import DemandForm, YearDemand
from trigen_xl.model.doubts.doubt import Doubt
from trigen_xl.model.messages import say


def unused_inputs(case: Case) -> Iterator[Doubt]:
    if case.demand.form is DemandForm.MONTHLY_BILLS and case.year_demand != YearDemand():
        why = say("demand is given as '{form}'", form=say(case.demand.form))
        words = say("{what}: filled in but not used, because {why}.", what=parts()["year_demand"].title, why=why)
        yield Doubt("year_demand", words)
