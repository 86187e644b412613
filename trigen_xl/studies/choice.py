"""Choosing among the quotes and catalogue entries: what every study that sizes a plant does anew."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from trigen_xl.engine.appraise import gap_scale, optimise
from trigen_xl.engine.cashflow import built_units
from trigen_xl.engine.results import Appraisal
from trigen_xl.model.candidates import Candidate, candidates
from trigen_xl.model.case import Case
from trigen_xl.model.messages import InputError, ShortfallError
from trigen_xl.model.names import value_of


def chosen_first(case: Case, best: Appraisal) -> list[Candidate]:
    """The case's candidates, starting with the one that the optimum `best` is of."""
    every = candidates(case)
    if len(every) == 1:
        return [Candidate(every[0].name, best.case)]
    return sorted(every, key=lambda one: one.case != best.case)


def ranked(
    tried: Sequence[Candidate],
    solve: Callable[[Candidate], Appraisal] = lambda one: optimise(one.case),
    passed_over: type[InputError] = ShortfallError,
) -> list[tuple[str, Appraisal]]:
    """Each candidate's optimum, best first. Those that raise `passed_over` are left out, unless all do.

    The best one's proof covers them all.
    """
    found, errors = [], []
    for candidate in tried:
        try:
            found.append((candidate.name, solve(candidate)))
        except passed_over as error:
            errors.append(error)
    if not found:
        raise errors[0]
    (name, best), *others = sorted(found, key=lambda entry: -entry[1].npv)
    if others:
        bound = max(one.proof.best_possible_npv for _, one in found)
        proof = replace(
            best.proof,
            best_possible_npv=bound,
            gap=(bound - best.npv) / gap_scale(best.npv, best.reference),
            timed_out=any(one.proof.timed_out for _, one in found),
            token_gain=0.0 if best.builds else max(one.proof.token_gain for _, one in found),
        )
        best = replace(best, proof=proof)
    return [(name, best), *others]


def is_taken(case: Case, sizes: Mapping[str, float]) -> bool:
    """Whether a plant of these sizes buys any of the case's quotes or catalogue entries."""
    return not case.chosen_units.isdisjoint(built_units(case, sizes))


def changed_alike(chosen: Case, other: Case, values: Mapping[str, float]) -> dict[str, float]:
    """What new values of the chosen plant's inputs mean for another candidate: its own change by the same share."""
    alike = {}
    for name, value in values.items():
        before, own = value_of(chosen, name), value_of(other, name)
        alike[name] = value * own / before if before and own is not None and own != before else value
    return alike
