"""The search with on/off decisions: a good plan first, then the proof.

1. From the LP relaxation's sizes, a pattern search moves the sizes of the switched units. Each trial scans the peaks,
   and drafts a schedule by dynamic programming.
2. One LP polishes the best schedule's flows, peaks and sizes, and a finer pattern search follows.
3. Spatial branch and bound proves the gap, and drafts more plans where it finds promising sizes.

It ends by the work done, so a busy computer gives the same answer. The clock is only a backstop.
"""

from __future__ import annotations

import numpy as np

from trigen_xl.solvers.arrays import Floats
from trigen_xl.solvers.lagrangian import Guide
from trigen_xl.solvers.layout import Duals, Optimum
from trigen_xl.solvers.linking import Cuts
from trigen_xl.solvers.master import Master
from trigen_xl.solvers.pattern import PatternSearch
from trigen_xl.solvers.planner import COARSE, FINE, Draft, Planner
from trigen_xl.solvers.programme import Solution
from trigen_xl.solvers.spatial import BranchAndBound
from trigen_xl.solvers.surveyor import Survey
from trigen_xl.solvers.task import Memory, Remembered, Task

# Work is counted in solves of all steps (`Planner.work`). These budgets are for the usual accepted gap and an hourly
# year. They grow as the gap shrinks, and shrink for more steps, so that a search ends well within the usual time limit.
_USUAL_GAP, _USUAL_STEPS = 0.005, 8760
_SIZING_WORK = 70  # for each pattern search
_USUAL_WORK = 130  # for the proof, if that leaves a gap of at most `_FAIR` times the accepted one
_MOST_WORK = 900
_FAIR = 3.6
_FIRST_STEP, _SECOND_STEP, _STORE_STEP = 0.12, 0.025, 0.4  # of a size: an NPV turns far less sharply with a store's
_SIZE_TOLERANCE = 0.2  # of the accepted gap
_NEAR = 0.01  # the distance within which a guide's peaks and stores suit a draft
_RESERVE = 12  # work that may follow a look at the clock, before the next one


class OnOffSearch:
    def __init__(self, task: Task, master: Master, memory: Memory) -> None:
        self.task, self.memory, self.layout, self.sizes = task, memory, task.layout, task.size_columns
        self.planner, self.master = Planner(task, master, memory), master
        self.surveyor = self.planner.surveyor
        shorter = min(_USUAL_STEPS / self.layout.step_count, 1.0)
        self._budget = float(np.clip(_USUAL_GAP / task.gap, 0.3, 10.0) * np.sqrt(shorter))
        self._convex: list[Cuts] = []  # the relaxation's cuts
        self._is_cut_short = False
        self._drafts_are_good = True  # their own flows and peaks are about as good as an LP's

    def _may_go_on(self, work: float = np.inf) -> bool:
        """Until this much work is done, or the time is nearly up at the pace so far."""
        if self.planner.work >= work:
            return False
        pace_s = self.task.seconds_used / max(self.planner.work, 2 * _RESERVE)
        self._is_cut_short |= self.task.seconds_left < _RESERVE * pace_s
        return not self._is_cut_short

    def _survey(self, sizes: Floats) -> Survey:
        return self.surveyor.survey(sizes, self._convex, self.planner.slack)

    def _draft(self, survey: Survey) -> Draft:
        guide = survey.guides[0]
        return self.planner.draft(self.planner.with_best_peaks(survey.assessments[0], guide), guide, COARSE)

    def _allowed(self, sizes: Floats) -> Floats:
        """The nearest that may be bought."""
        sizes = sizes.clip(self.layout.shared_low[self.sizes], self.layout.shared_high[self.sizes])
        for at, (column, size) in enumerate(zip(self.sizes, sizes, strict=True)):
            sides = (self.planner.bills.allowed_size(column, size, side) for side in (-1, 1))
            sizes[at] = min((one for one in sides if one is not None), key=lambda one: abs(one - size), default=size)
        return sizes

    def remembered(self) -> Solution | None:
        """By the prices of the last search, without its LPs; None where the full search is needed."""
        known, layout, planner = self.memory.on_off, self.layout, self.planner
        if known is None or not known.fits(layout) or (len(self.sizes) and self.memory.proves):
            return None
        self.surveyor.guides, planner.near_cost = (
            [Guide(known.point.shared, known.duals, known.point.stepwise)],
            known.point.cost,
        )
        survey = self._survey(self._allowed(known.point.shared[self.sizes]))
        draft = self._draft(survey)
        if len(self.sizes):
            return self._resized(draft)
        if planner.cost - survey.bound <= 1.5 * known.gap + planner.allowance:
            return self._solution(survey.bound)
        planner.best = None
        return None

    def _resized(self, draft: Draft) -> Solution | None:
        """From a draft at the last search's sizes, with a proof that is quick but loose."""
        if (polished := self.planner.polish(draft.options, draft.shared)) is None:
            return None
        self._draft(survey := self._survey(polished.shared[self.sizes]))
        return self._solution(self._loose_bound(survey))

    def _loose_bound(self, survey: Survey) -> float:
        """For all sizes, from one set of cuts."""
        layout, lagrangian = self.layout, self.planner.lagrangian
        low, high, duals = layout.shared_low[self.sizes], layout.shared_high[self.sizes], survey.guides[0].duals
        slopes = lagrangian.slopes(survey.assessments[0], duals, layout.typical_kw)
        self.master.reset(lagrangian.cuts(low, high, duals, slopes, np.inf))
        proposal = self.master.propose(self.sizes, low, high, relaxed=True)
        return proposal.bound if proposal else -np.inf

    def solve(self, relaxed: Optimum | None, persists: bool) -> Solution | None:
        """From the LP relaxation's optimum, whose cuts the master holds; or without, where there was no time for it.

        It `persists` with a wide gap unless a plain MILP is to follow. None where no plan was found.
        """
        layout, planner, self._convex = self.layout, self.planner, self.master.cuts[:]
        unpriced = Duals(np.zeros_like(layout.row_low), np.empty(0), np.zeros_like(layout.totals.low))
        guide, bound = Guide(self.task.guess, unpriced), -np.inf
        if relaxed is not None:
            guide, bound = Guide(relaxed.point.shared, relaxed.duals or unpriced, relaxed.point.stepwise), relaxed.bound
            planner.near_cost = relaxed.point.cost
        self.surveyor.guides = [guide]
        survey = self._first_plans(self._allowed(guide.shared[self.sizes]))
        if not len(self.sizes):
            bound = max(bound, survey.bound)
        elif planner.best:
            bound = self._proven(bound if relaxed else self._loose_bound(survey), survey.bound, persists)
        self._finish(bound)
        if planner.best:
            self.memory.on_off = Remembered(planner.best.point, survey.guides[0].duals, planner.cost - survey.bound)
        return self._solution(bound)

    def _first_plans(self, sizes: Floats) -> Survey:
        """Gives the survey of the best sizes found."""
        planner, guides = self.planner, self.surveyor.guides
        draft = self._trial(sizes)
        self._drafts_are_good = draft.estimate < np.inf and len(planner.scheduler.stores) < 2
        scale = np.maximum(sizes, self.task.guess[self.sizes] / 2)
        draft = self._best_sizes(draft, -_FIRST_STEP * scale * planner.is_switched)
        unpolished = draft.estimate
        if len(sizes) and self._may_go_on() and (polished := planner.polish(draft.options, draft.shared)):
            draft = draft._replace(shared=polished.shared, cost=planner.cost, estimate=planner.cost)
        sizes = draft.shared[self.sizes]
        if planner.needs_prices and self._may_go_on():
            assessment = planner.lagrangian.assess(sizes, guides[0], planner.slack)
            guides[:] = [planner.guide(assessment, draft.shared) or guides[0]]
        has_moved = unpolished - draft.estimate > planner.allowance or not self._drafts_are_good
        steps = scale * (
            _SECOND_STEP * planner.is_switched * has_moved + _STORE_STEP * planner.is_store * self._drafts_are_good
        )
        draft = self._best_sizes(draft, steps)
        survey = self._survey(draft.shared[self.sizes])
        if planner.cost - survey.bound > planner.slack:
            self._improve(survey)
        if planner.best is None:
            planner.polish(draft.options, draft.shared)
        return survey

    def _trial(self, sizes: Floats) -> Draft:
        guide, planner = self.surveyor.nearest(sizes), self.planner
        assessment = planner.lagrangian.assess(sizes, guide, planner.slack)
        return planner.draft(planner.with_best_peaks(assessment, guide), guide, COARSE)

    def _best_sizes(self, known: Draft, steps: Floats) -> Draft:
        """By drafts; or by the bound at each trial, where drafts need an LP to be any good."""
        planner, layout, columns, drafts = self.planner, self.layout, self.sizes, [known]

        def cost_at(sizes: Floats) -> float:
            if not self._drafts_are_good:
                return self._survey(sizes).bound
            if np.array_equal(known.shared[columns], sizes):
                return known.estimate
            if self.task.running.thresholds:  # a bound would take several scans
                drafts.append(self._trial(sizes))
            elif (survey := self._survey(sizes)).bound > min(one.estimate for one in drafts):
                return survey.bound
            else:
                drafts.append(self._draft(survey))
            return drafts[-1].estimate

        def allowed(at: int, size: float, side: int) -> float | None:
            within = float(np.clip(size, layout.shared_low[columns[at]], layout.shared_high[columns[at]]))
            return planner.bills.allowed_size(columns[at], within, side)

        if not steps.any() or not self._may_go_on():
            return known
        work, search = (
            planner.work + self._budget * _SIZING_WORK,
            PatternSearch(cost_at, allowed, known.shared[columns]),
        )
        sizes = search.run(steps, _SIZE_TOLERANCE * planner.allowance, lambda: self._may_go_on(work))
        return min(drafts, key=lambda one: one.estimate) if self._drafts_are_good else self._trial(sizes)

    def _improve(self, survey: Survey) -> None:
        """Plans at a survey's sizes. Where a draft's own flows fall short of the bound, an LP polishes it."""
        planner, guide, stores = self.planner, survey.guides[0], range(len(self.planner.scheduler.stores))
        draft = self._draft(survey)
        if draft.cost - survey.bound <= planner.allowance or not planner.needs_prices or not self._may_go_on():
            return
        if self.surveyor.distance(guide, draft.shared[self.sizes]) > _NEAR:
            guide = planner.guide(survey.assessments[0], draft.shared) or guide
        draft = min(draft, planner.draft(guide.shared, guide, COARSE), key=lambda one: one.estimate)
        plan = planner.polish(draft.options, draft.shared)
        if len(stores) > 1 and self._may_go_on():
            cost, priced = planner.cost, planner.draft(guide.shared, guide, COARSE, holds=False)
            other = planner.polish(priced.options, priced.shared)
            plan = other if planner.cost < cost else plan
        for store in stores[1:]:  # each further store in turn, with the others as in the last plan
            if plan and self._may_go_on():
                draft = planner.draft(plan.shared, plan._replace(duals=guide.duals), COARSE, store)
                plan = planner.polish(draft.options, draft.shared)

    def _proven(self, bound: float, at_best: float, persists: bool) -> float:
        """From a bound for all sizes, and the bound at the best plan's."""
        planner = self.planner
        search = BranchAndBound(planner, self._convex, self._improve, bound, at_best)
        usual, most = (
            planner.work + self._budget * work for work in (_USUAL_WORK, _MOST_WORK if persists else _USUAL_WORK)
        )
        while not search.is_finished:
            if not self._may_go_on(usual if planner.cost - search.bound <= _FAIR * planner.allowance else most):
                break
            search.step()
        return search.bound

    def _finish(self, bound: float) -> None:
        """A finer draft at the best plan's sizes and peaks, and a last polish."""
        planner = self.planner
        if planner.best and planner.scheduler.stores and planner.cost - bound > planner.slack and self._may_go_on():
            point = planner.best.point
            duals = self.surveyor.nearest(point.shared[self.sizes]).duals
            planner.draft(point.shared, Guide(point.shared, duals, point.stepwise), FINE)
        gain = min(planner.polished_cost - planner.cost, planner.cost - bound)  # a sign of what a polish may bring
        if planner.best and gain > planner.slack / 4 and self._may_go_on():
            planner.polish(planner.best.options, planner.best.point.shared)

    def _solution(self, bound: float) -> Solution | None:
        if (plan := self.planner.best) is None:
            return None
        if self.memory.on_off and len(self.sizes):
            self.memory.on_off = self.memory.on_off._replace(point=plan.point)
        values = self.layout.values(plan.point, self.task.programme.column_count)
        self.planner.modes.write_binaries(plan.options, values)
        is_late = self._is_cut_short or self.task.seconds_left < 0
        return Solution(values, plan.point.cost, min(bound, plan.point.cost), is_late)
