"""How the figures were worked out, in a client's words, and what identifies this annex."""

from __future__ import annotations

from typing import TYPE_CHECKING

from trigen_xl import __version__
from trigen_xl.model.incentives import QualityTest
from trigen_xl.model.messages import say
from trigen_xl.report.content import Item, Remarks
from trigen_xl.report.incentives import is_shown

if TYPE_CHECKING:
    from trigen_xl.studies.runner import Results

_PLANT = say(
    "The year is divided into steps. In each, electricity, heat and cooling must balance: what the units and the "
    "grid supply is what the site, the chillers, the stores and any export take. The sizes and the dispatch are chosen "
    "together for the highest NPV, and the search proves how far from the best its answer can be. The reference is "
    "today's plant, run at least cost."
)
_MONEY = say(
    "Every cost comes from billing the final dispatch under the tariff. The cash flow is the difference against the "
    "reference, after any income tax and grants. The net present value (NPV) is its sum, discounted to year 0, and the "
    "internal rate of return (IRR) is the discount rate at which that sum is zero. Payback is the time at which the "
    "running total turns positive for good. A loan changes the owner's cash flow, not the project's NPV."
)
_ENERGY = say(
    "Primary energy is the fuel burnt plus the electricity imported, less any export that is credited, times the "
    "grid's primary energy factor; the primary energy saving (PES) of the site compares the plant with the reference. "
    "The levelised cost is all that the site spends on "
    "energy, per kWh of its electricity, heat and cooling demand. The primary energy ratio counts only what fuel "
    "made."
)
_EU_TEST = say(
    "The EU test compares the engine with separate production of its electricity and useful heat, at the reference "
    "efficiencies of the assumptions."
)
_LIMITS = say(
    "The dispatch knows the year's demand and prices in advance, which a real controller does not, and every year "
    "has the same hourly pattern. The results are as good as the assumptions listed in this annex. This is a "
    "feasibility study, not an engineering design."
)
_ROUNDING = say(
    "Amounts of money that the study works out are rounded to three significant digits, since its prices and costs "
    "are not known more closely. A total may therefore differ from the sum of its rounded parts. Inputs and the "
    "tables of today's bills are not rounded."
)
_STUDIES = {
    "options": (
        say("Options"),
        say(
            "Each option is sized, dispatched and billed as a study of its own would be. A quote is bought whole, even "
            "at a loss. By rising investment, each option is set against the best of the cheaper ones: the extra step "
            "is worth taking if its own NPV is positive."
        ),
    ),
    "bill": (
        say("Bills"),
        say("Today's plant is run at least cost, and its import and fuel are billed month by month under each tariff."),
    ),
    "cba": (
        say("Cost-benefit balance"),
        say(
            "After Ferreira et al., doi:10.5278/ijsepm.5400. A unit's yearly balance is its electricity sales and the "
            "heat that it avoids, less fuel and maintenance. The societal view adds the value of the primary energy "
            "saved. The net present value (NPV) discounts that balance over the unit's life, less the investment, and "
            "the internal rate of return (IRR) is the rate at which the NPV is zero."
        ),
    ),
    "grid": (
        say("NPV grid"),
        say(
            "After Givisiez et al., doi:10.1109/SBSE.2018.8395741. Each cell holds the best plant for its discount "
            "rate, exchange rate and equipment tax, even where that plant loses money."
        ),
    ),
    "strategies": (
        say("Strategies"),
        say(
            "The plant is run under each strategy in turn, and billed alike. A rule decides each step from that step's "
            "demand alone; the optimised strategies know the whole year."
        ),
    ),
    "sensitivity": (
        say("Sensitivity"),
        say(
            "One input moves at a time, or two in a grid, while the others stay. A break-even value has an NPV of zero."
        ),
    ),
    "scenarios": (
        say("Scenarios"),
        say(
            "After Energies 9, 1049, 2016. Each scenario is optimised again, and each design is then dispatched in "
            "every scenario. A design's loss in a scenario is that scenario's best NPV less its own."
        ),
    ),
    "carbon": (
        say("Cost against carbon"),
        say(
            "The plant is sized and dispatched again for each required cut, which must hold in every year against "
            "today's plant. CO₂ is that of the fuels burnt and the electricity imported, less any export credited."
        ),
    ),
    "resilience": (
        say("Resilience"),
        say(
            "After REopt's outage simulator. The grid fails in each step of year 1 in turn. The engines, PV and "
            "batteries then serve the critical load, and the hours count up to the first step that they cannot serve."
        ),
    ),
    "ownership": (
        say("Ownership"),
        say(
            "A meter surrounds the new units. The service company pays for them and their running, and the site pays "
            "for what passes the meter. Each party's cash flow is after its own income tax, and is discounted at its "
            "own rate. At a break-even price that party's NPV is zero."
        ),
    ),
    "risk": (
        say("Risk"),
        say(
            "The uncertain inputs are drawn at random from their distributions, with any correlation between them, and "
            "the year is dispatched again for each draw. The same seed gives the same draws. The standard error says "
            "how far a figure may be off because the number of draws is finite."
        ),
    ),
}


def method_items(results: Results) -> list[Item]:
    topics = [_STUDIES[study] for study in results.studies if study in _STUDIES]
    if results.optimum:
        first = [(say("Sizing and dispatch"), _PLANT), (say("Cash flow"), _MONEY), (say("Indicators"), _ENERGY)]
        if is_shown(results.case, QualityTest.EU):
            first.append((say("EU high-efficiency test"), _EU_TEST))
        topics = [*first, *topics, (say("Limits"), _LIMITS)]
    identity = say(
        "Computed on {date} at {time} with trigen-xl {version}, from inputs with the fingerprint {fingerprint}. "
        "Any change to an input that the results rest on gives another fingerprint. The workbook holds further detail.",
        date=results.computed_at.date(),
        time=f"{results.computed_at:%H:%M}",
        version=__version__,
        fingerprint=results.case.fingerprint(),
    )
    if not results.case.annex.exact_money:
        topics.append((say("Rounding"), _ROUNDING))
    return [Remarks("topic", title, [text]) for title, text in (*topics, (say("Version and fingerprint"), identity))]
