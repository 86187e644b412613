"""Sample years of failures: how many of an engine's units are broken in each step.

Each unit is a two-state Markov chain, independent of the others (Billinton and Allan, Reliability Evaluation of Power
Systems, 1996). In a step of length Δt, with the forced outage rate q and the mean repair time r:

    chance of repair = Δt / r        chance of failure = Δt / r × q / (1 − q)

What a failure does to a bill depends on the tariff in many ways, so sample years are billed as real ones are. They are
weighted so that they have the chain's exact chances of a failure in each month and in the year. This takes out most of
the sampling error (the method of control variates), and all of it on a flat load.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trigen_xl.engine.timeline import Timeline
from trigen_xl.model.series import Flags, Floats

Counts = NDArray[np.int8]
_SAMPLE_YEARS = 192  # leaves an error of about 0.2 % of a demand charge
_LEAST_YEARS = 3  # on each side of a control's mean; fewer years could be given any weight at all


class Chain(NamedTuple):
    """An engine's identical units."""

    units: int
    forced_rate: float
    repair_h: float

    def step_chances(self, step_h: float) -> tuple[float, float]:
        """Of a working unit's failure, and of a broken one's repair."""
        odds = self.forced_rate / (1 - self.forced_rate)
        repair = min(step_h / self.repair_h, 1.0, 1 / odds if odds else 1.0)
        return repair * odds, repair

    def chances(self) -> Floats:
        """Of 0, 1, … broken units at any one time."""
        return _binomial(self.units, self.forced_rate)

    def chance_of_reaching(self, broken: int, steps: int, step_h: float) -> float:
        """That at least so many units are broken at once, at some time in so many steps."""
        failure, repair = self.step_chances(step_h)
        moves = [np.convolve(_binomial(now, 1 - repair), _binomial(self.units - now, failure)) for now in range(broken)]
        staying_below = np.linalg.matrix_power(np.array(moves)[:, :broken], max(steps - 1, 0))
        return 1 - float((self.chances()[:broken] @ staying_below).sum())


@dataclass(frozen=True, eq=False)
class FailureYears:
    broken: tuple[Counts, ...]  # for each chain: (sample years, steps)
    weights: Floats  # (sample years, 12); each month's add up to 1
    chances: tuple[Floats, ...]  # for each chain: (units + 1, 1 or steps), of so many broken units


def failure_years(chains: tuple[Chain, ...], timeline: Timeline, life: tuple[int, int] | None = None) -> FailureYears:
    """The years whose weighted mean is the expectation; or else one drawn `life`, given by its seed and its years.

    Where the steps are no calendar, each step has its month's worst state.
    """
    if timeline.starts is not None:
        month, step_h = timeline.month, float(timeline.duration_h[0])
    else:
        month, step_h = np.repeat(np.arange(12), timeline.by_month(np.add, timeline.hours).round().astype(int)), 1.0
    if life is None:
        years = _expected(chains, month.astype(np.int8).tobytes(), step_h)
    else:
        years = _drawn(chains, len(month), step_h, *life)
    if timeline.starts is not None:
        return years
    worst = [np.stack([one[:, month == at].max(1, initial=0) for at in range(12)], 1) for one in years.broken]
    chances = tuple(one.mean(axis=1, keepdims=True) for one in years.chances)
    return FailureYears(tuple(one[:, timeline.month] for one in worst), years.weights, chances)


def _binomial(trials: int, chance: float) -> Floats:
    return np.array([math.comb(trials, k) * chance**k * (1 - chance) ** (trials - k) for k in range(trials + 1)])


def _sampled(chain: Chain, years: int, steps: int, step_h: float, random: np.random.Generator) -> Counts:
    """Each unit lives through all the years, in spells of work and of repair that alternate."""
    failure, repair = chain.step_chances(step_h)
    broken, length = np.zeros(years * steps, np.int8), years * steps
    for _ in range(chain.units if failure else 0):
        starts_broken = random.random() < chain.forced_rate
        ends = [repair, failure] if starts_broken else [failure, repair]
        spells = np.empty(0, np.int64)
        while spells.sum() < length:
            spells = np.append(spells, random.geometric(ends, (1 + int(length * failure), 2)).clip(max=length))
        broken += np.repeat((np.arange(len(spells)) % 2 != starts_broken), spells)[:length]
    return broken.reshape(years, steps)


def _drawn(chains: tuple[Chain, ...], steps: int, step_h: float, seed: int, years: int) -> FailureYears:
    random = np.random.default_rng(seed)
    broken = tuple(_sampled(chain, years, steps, step_h, random) for chain in chains)
    shares = (
        np.array([(one == count).mean(axis=0) for count in range(chain.units + 1)])
        for chain, one in zip(chains, broken, strict=True)
    )
    return FailureYears(broken, np.full((years, 12), 1 / years), tuple(shares))


@lru_cache(maxsize=4)
def _expected(chains: tuple[Chain, ...], months: bytes, step_h: float) -> FailureYears:
    month, random = np.frombuffer(months, np.int8), np.random.default_rng(0)
    broken = tuple(_sampled(chain, _SAMPLE_YEARS, len(month), step_h, random) for chain in chains)
    weights = np.column_stack([_weights(chains, broken, month == at, step_h) for at in range(12)])
    return FailureYears(broken, weights, tuple(chain.chances()[:, None] for chain in chains))


def _weights(chains: tuple[Chain, ...], broken: tuple[Counts, ...], in_month: Flags, step_h: float) -> Floats:
    """The sample years' weights in one month: as even as they can be, while for each control

        Σ weight × the year's value = the chain's exact mean

    For each count of broken units, the controls are the share of the month with at least so many broken, whether
    that happens in the month, and whether it happens in the year.
    """
    controls, exact = [], []
    for chain, of_year in zip(chains, broken, strict=True):
        of_month = of_year[:, in_month]
        for count in range(1, chain.units + 1):
            reached = of_month >= count
            controls += [reached.mean(axis=1), reached.any(axis=1), of_year.max(axis=1) >= count]
            exact += [chain.chances()[count:].sum()]
            exact += [chain.chance_of_reaching(count, one.shape[1], step_h) for one in (of_month, of_year)]
    found = np.array(controls, float)
    centred, missed = found - found.mean(axis=1, keepdims=True), np.array(exact) - found.mean(axis=1)
    usable = np.minimum((centred > 0).sum(axis=1), (centred < 0).sum(axis=1)) >= _LEAST_YEARS
    return np.asarray(1 / _SAMPLE_YEARS + np.linalg.lstsq(centred[usable], missed[usable], rcond=1e-9)[0])
