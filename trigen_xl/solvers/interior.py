"""The LP relaxation of coupled steps, by a primal-dual interior-point method with Mehrotra's (1992) corrector.

Each bound of the standard form has a distance s from it, and a multiplier v. The method follows the central path

    A x = b        Aᵀ y + v_lower − v_upper = c        s × v = μ

as μ falls to zero, by Newton steps (`newton.py`). Σ s × v is the duality gap. It takes 15 to 60 steps, however many
sizes, stores and totals there are.
"""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np

from trigen_xl.solvers.arrays import Floats
from trigen_xl.solvers.layout import Layout, Optimum
from trigen_xl.solvers.newton import NewtonSystem
from trigen_xl.solvers.standard_form import StandardForm

_MOST_STEPS = 150
_START = 0.3  # of the largest demand: where each flow starts
_PRIMAL_REGULARISER, _DUAL_REGULARISER = 1e-10, 1e-10  # they keep the Newton system definite (Altman and Gondzio, 1999)
_TO_BOUND = 0.95  # of the way to the nearest bound; more leaves the central path, and the next steps are short
# Among 100,000 columns, a few always cut a step short. A bold step goes up to 3 times as far, and those few stop at a
# fifth of their distance. The next step mends the rows that this breaks. It saves a third of the steps.
_BOLD_REACH, _BOLD_FLOOR = 3.0, 0.2
_BOLD_SHARE, _BOLD_RUN = 0.2, 256  # it may stop columns in this share of the runs of so many neighbours
_BOLD_STEPS = 60  # later steps are plain, and so sure to converge
_MOST_CENTRING = 0.3
_ABSENT = 1e-100  # the multiplier of a column that is fixed in its step
_DIVERGED = 1e8  # times the first duality gap: the LP has no solution
_FAIR = 1e-7  # an error that is accepted where the arithmetic allows no less


class _Direction(NamedTuple):
    """Changes of s and v as shares of themselves, and the longest steps that may be taken."""

    distances: Floats
    multipliers: Floats
    prices: Floats  # dy
    primal_step: float
    dual_step: float


class _Iterate:
    """s and v hold the lower bounds of all columns, then the upper bounds of those that have one."""

    def __init__(self, form: StandardForm, guess: Floats) -> None:
        self.form, self.system, layout = form, NewtonSystem(form), form.original
        self.count, self.first = count, first = len(form.cost), form.bounded_from
        table = form.column_count * form.steps
        self.shared = shared = slice(table, table + len(form.shared_shift))
        self.absent = np.append(form.absent, form.absent[form.absent >= first] - first + count)
        flow_kw, prices = _START * layout.typical_kw, abs(layout.cost[:, :: 1 + form.steps // 500])
        mu = flow_kw * (float(np.median(prices[prices > 0])) if prices.any() else 1.0)
        x = np.minimum(flow_kw, 10 * mu / np.maximum(form.cost, 1e-300))  # unmet demand starts near zero
        x[shared] = np.maximum(np.maximum(2 * form.shared_guess(guess), flow_kw) - form.shared_shift, flow_kw)
        x[first:] = np.minimum(x[first:], form.upper / 2)
        self.s = np.append(x, form.upper - x[first:])
        self.s[self.absent] = 1.0
        self.v, self.y = mu / self.s, np.zeros(len(form.rhs))
        self.v[self.absent] = _ABSENT
        self.from_zero = x[shared] + form.shared_shift  # kept apart, since a far lower bound would round them
        self._measure()

    def _measure(self) -> None:
        form = self.form
        self.x = self.s[: self.count].copy()
        self.x[form.absent], self.x[self.shared] = 0.0, self.from_zero
        self.residual = form.rhs - form.times(self.x)
        self.residual[form.idle] = 0.0
        self.reduced = form.cost - form.transposed_times(self.y)
        self.gap, self.cost = float(self.s @ self.v), float(form.cost @ self.x) + form.constant

    def error(self, accuracy: float) -> float:
        """The largest of the relative duality gap and the relative residuals; the gap alone while it is far off."""
        form, kw = self.form, self.form.original.typical_kw
        scale = max(abs(self.cost), kw)
        if self.gap > max(accuracy, _FAIR) * scale:
            return self.gap / scale
        dual = self.reduced - self.v[: self.count]
        dual[self.first :] += self.v[self.count :]
        step_rows, totals = form.rows_of(abs(self.residual))
        primal = max(step_rows.max() / 10, totals.max(initial=0.0) / 100) / kw
        return max(self.gap / scale, float(abs(dual) @ abs(self.x)) / scale, primal)

    def _longest(self, shares: Floats, bold: bool) -> float:
        steepest = -shares.min() if not bold else 0.0
        if bold:
            runs = np.minimum.reduceat(shares, np.arange(0, len(shares), _BOLD_RUN))
            spared = int(_BOLD_SHARE * len(runs))
            border = np.append(
                shares[self.shared.start : self.count], shares[self.count + self.shared.start - self.first :]
            )
            steepest = -min(np.partition(runs, spared)[spared], runs.min() / _BOLD_REACH, border.min(initial=0.0))
        return 1 / max(steepest, _TO_BOUND)

    def _direction(self, target: Floats | None, bold: bool) -> _Direction:
        """Towards s × v = target × s × v; without one, towards zero."""
        pull = self.reduced
        if target is not None:
            aimed = target * self.v
            pull = self.reduced - aimed[: self.count]
            pull[self.first :] += aimed[self.count :]
        dx, dy = self.system.solve(pull, self.residual)
        distances = np.append(dx, -dx[self.first :])
        distances /= self.s
        multipliers = -1.0 - distances
        if target is not None:
            multipliers += target
        distances[self.absent] = multipliers[self.absent] = 0.0
        return _Direction(distances, multipliers, dy, self._longest(distances, bold), self._longest(multipliers, bold))

    def advance(self, bold: bool) -> None:
        s, v, count, first = self.s, self.v, self.count, self.first
        stiffness = v / s
        stiffness[first:count] += stiffness[count:]
        theta = 1 / (stiffness[:count] + _PRIMAL_REGULARISER)
        theta[self.form.absent] = _ABSENT
        self.system.factorise(theta, _DUAL_REGULARISER)
        ds, dv, _, primal, dual = self._direction(None, bold)
        products, second_order = s * v, ds * dv
        primal, dual = min(primal, 1.0), min(dual, 1.0)
        gap = self.gap + primal * (products @ ds) + dual * (products @ dv) + primal * dual * (products @ second_order)
        mu = min(max(gap / self.gap, 0.0) ** 3, _MOST_CENTRING) * self.gap / (len(s) - len(self.absent))
        target = np.divide(mu, products, out=products)
        target -= second_order
        target[self.absent] = 0.0
        ds, dv, dy, primal, dual = self._direction(target, bold)
        primal, dual = _TO_BOUND * primal, _TO_BOUND * dual
        self.from_zero += primal * ds[self.shared] * s[self.shared]
        floor = np.full(2, 1 - _TO_BOUND)
        for values, shares, step in ((s, ds, primal), (v, dv, dual)):
            shares *= step
            shares += 1.0
            border = shares[self.shared.start : count].copy(), shares[count + self.shared.start - first :].copy()
            np.maximum(shares, _BOLD_FLOOR if bold else floor[0], out=shares)
            shares[self.shared.start : count], shares[count + self.shared.start - first :] = border
            values *= shares
        self.y += dual * dy
        if bold:  # a stopped column's two distances must still add up to its range
            lower, upper = s[first : self.shared.start], s[count : count + self.shared.start - first]
            mend = self.form.upper[: len(lower)] / (lower + upper)
            lower *= mend
            upper *= mend
            s[self.absent] = 1.0
        self._measure()

    def optimum(self) -> Optimum:
        stepwise, shared, duals = self.form.solution(self.x, self.y, self.reduced)
        point = self.form.original.point(stepwise, shared)
        return Optimum(point, duals, point.cost - self.gap)


def solve(layout: Layout, guess: Floats, accuracy: float, deadline: float) -> Optimum | None:
    """None where it does not converge in time, as where there is no solution. `guess` is of the shared columns."""
    form = StandardForm(layout)
    if form.contradicts_itself:
        return None
    iterate = _Iterate(form, guess)
    first_gap, fair, fair_error, since_fair = iterate.gap, None, max(accuracy, _FAIR), 0
    with np.errstate(all="ignore"):
        for steps in range(_MOST_STEPS):
            if (error := iterate.error(accuracy)) <= accuracy:
                return iterate.optimum()
            if error < fair_error:
                fair, fair_error, since_fair = iterate.optimum(), error, 0
            since_fair += fair is not None
            if since_fair > 3 or not iterate.gap < _DIVERGED * first_gap or time.monotonic() > deadline:
                break
            try:
                iterate.advance(bold=steps < _BOLD_STEPS and error > 10 * _FAIR)
            except np.linalg.LinAlgError:
                break
    return fair
