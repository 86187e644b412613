"""How flat is the optimum? The NPV against the engine's size, with the other units sized again for each."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from trigen_xl.engine.appraise import optimise
from trigen_xl.engine.options import Option, options_of
from trigen_xl.engine.results import Appraisal, Sizes
from trigen_xl.engine.site import site_of
from trigen_xl.model.candidates import Candidate
from trigen_xl.model.case import Case
from trigen_xl.model.messages import InputError, Note, say
from trigen_xl.model.studies import NEAR_BEST
from trigen_xl.solvers.task import Memory
from trigen_xl.studies.choice import chosen_first
from trigen_xl.studies.plain import plain
from trigen_xl.studies.progress import Progress, silent
from trigen_xl.studies.variation import reason
from trigen_xl.technologies.technology import Status

MOST_POINTS = 24
_MULTIPLES = (0.75, 1.25, 0.5, 1.5, 0.25, 2.0)  # of the best size, the most telling first
_NEAREST = 3
_MOST_LISTED = 12
_EDGE_ERROR = 0.002  # of the best NPV, to which an end of the range is found
_EDGE_TRIES = 5


@dataclass(frozen=True)
class Point:
    engine_kw: float
    npv: float
    investment: float
    payback_years: float | None
    sizes: Sizes
    chosen: str = ""  # its quote or catalogue entry


@dataclass(frozen=True)
class Span:
    """Sizes of one candidate that all come within `NEAR_BEST` of the best NPV."""

    chosen: str
    low_kw: float
    high_kw: float


@dataclass(frozen=True)
class SizeCurveResult:
    points: tuple[Point, ...]  # by rising size; none where no engine is bought
    best: Point | None  # of those points
    low_kw: float | None  # the ends of all the spans; None where no size pays
    high_kw: float | None
    optimum_npv: float
    cut_short: bool  # by the time limit, so that the range may be wider
    notes: tuple[Note, ...]
    spans: tuple[Span, ...] = ()  # by rising size; the sizes between two of them may be worse

    def to_json(self) -> dict[str, Any]:
        return dict(plain(self))


def lead_engine(case: Case) -> str:
    """The engine whose size a study varies: the first that may be bought."""
    return case.quoted_unit or "engine"


def _with_lead_engine(case: Case, **inputs: Any) -> Case:
    key = lead_engine(case)
    section: dict[str, Any] = {key: replace(case.sections[key], **inputs)}
    return replace(case, **section)


def with_engine(case: Case, size_kw: float) -> Case:
    return _with_lead_engine(case, status=Status.FIXED, size=size_kw)


class _Curve:
    """The sizes tried so far. Together they take about `seconds` at most."""

    def __init__(self, candidate: Candidate, base: Appraisal, seconds: float, most: int, progress: Progress) -> None:
        self.name, self.case = candidate
        self.progress, self.site, self._most_points = progress, site_of(self.case), most
        self.points: dict[float, Point] = {}
        self.failures: dict[float, Note] = {}
        self.cut_short = False
        self._memory = Memory()
        self._deadline = time.monotonic() + seconds
        self._widest_gap = max(base.proof.gap, base.case.search.gap)
        self._share_of_time = 0.25 if base.proof.timed_out else 1.0  # a search that never ends must leave some
        if self.case is base.case:
            self._keep(base)

    def solve(self, case: Case) -> None:
        """Add the optimum of a case. Raises `InputError` where it has none."""
        self.progress("NPV against engine size", len(self.points) / _MOST_LISTED)
        left_s = self._deadline - time.monotonic()
        self.cut_short |= left_s <= 0
        if left_s > 0:
            hurried = replace(case, search=replace(case.search, seconds=max(left_s * self._share_of_time, 1.0)))
            self._keep(optimise(hurried, self.site, memory=self._memory))

    def npv(self, size_kw: float) -> float:
        """−inf where there is no result."""
        if size_kw not in self.points and size_kw not in self.failures and len(self.points) < self._most_points:
            try:
                self.solve(with_engine(self.case, size_kw))
            except InputError as error:
                self.failures[size_kw] = reason(error)
        return self.points[size_kw].npv if size_kw in self.points else -math.inf

    @property
    def best(self) -> Point | None:
        return max(self.points.values(), key=lambda point: point.npv, default=None)

    def _keep(self, one: Appraisal) -> None:
        self.cut_short |= one.proof.timed_out
        unfinished = one.proof.timed_out and one.proof.gap > self._widest_gap  # its NPV would put a dent in the curve
        if (size_kw := one.plant.sizes[lead_engine(self.case)]) and not unfinished:
            point = Point(size_kw, one.npv, one.cash.investment, one.cash.payback_years, one.plant.sizes, self.name)
            self.points.setdefault(size_kw, point)


def run(case: Case, base: Appraisal, progress: Progress = silent) -> SizeCurveResult:
    engine = base.case.unit(lead_engine(base.case))
    if not engine.is_bought:
        return SizeCurveResult((), None, None, None, base.npv, False, ())
    tried, notes = chosen_first(case, base), []
    tried[0] = tried[0]._replace(case=base.case)
    is_quoted = engine.key in case.chosen_units
    if engine.status is not Status.SIZED and not is_quoted:
        notes.append(say("The engine's size is given; the other sizes are priced by the same cost inputs."))
    deadline = time.monotonic() + base.case.search.seconds / 2
    most = max(MOST_POINTS // len(tried), _NEAREST + _EDGE_TRIES)
    curves = []
    for at, candidate in enumerate(tried):
        curve = _Curve(candidate, base, (deadline - time.monotonic()) / (len(tried) - at), most, progress)
        curves.append((curve, _trace(curve, base, is_quoted)))
    best = max((curve.best for curve, _ in curves if curve.best), key=lambda point: point.npv, default=None)
    floor = (1 - NEAR_BEST) * max(base.npv, best.npv if best else 0.0)
    points: dict[float, Point] = {}
    spans: list[Span] = []
    for curve, shown in curves:
        spans += _spans(curve, shown, floor)
        for point in shown.points:
            if point.engine_kw not in points or point.npv > points[point.engine_kw].npv:
                points[point.engine_kw] = point
    if failures := {kw: why for curve, _ in curves for kw, why in curve.failures.items() if kw not in points}:
        failed_kw, why = max(failures.items())
        notes.append(say("An engine of {kw:,.0f} kW is left off the curve. {why}", kw=failed_kw, why=why))
    if cut_short := any(curve.cut_short for curve, _ in curves):
        notes.append(say("The time limit cut the curve short: sizes are missing."))
    if len(base.case.engines) > 1:
        notes.append(say("The curve varies this unit, and sizes the other engines again: {unit}.", unit=engine.name))
    if len(tried) > 1:
        notes.append(say("Each point is the best of the quotes and catalogue entries that offer its size."))
    highest = sorted(points.values(), key=lambda point: -point.npv)[:MOST_POINTS]
    return SizeCurveResult(
        tuple(sorted(highest, key=lambda point: point.engine_kw)),
        best,
        min((span.low_kw for span in spans), default=None),
        max((span.high_kw for span in spans), default=None),
        base.npv,
        cut_short,
        tuple(notes),
        tuple(sorted(spans, key=lambda span: span.low_kw)),
    )


class _Traced(NamedTuple):
    points: list[Point]  # those worth showing
    ends_kw: list[float | None]  # of the range round the candidate's own best size


def _trace(curve: _Curve, base: Appraisal, is_quoted: bool) -> _Traced:
    """Solve one candidate's sizes. A quote or a catalogue entry has no others than those that it offers."""
    case, key = curve.case, lead_engine(curve.case)
    size_kw = base.plant.sizes[key] or float(base.timeline.electricity_kw.max()) / 2
    if case.sections[key].status is Status.SIZED or is_quoted:
        option = options_of(case, base.timeline)[key]
    else:
        option = Option(high=max(_MULTIPLES) * size_kw)
        with contextlib.suppress(InputError):
            free = {"status": Status.SIZED, "size": None, "sizes": (), "min_size": 0.0, "max_size": option.high}
            curve.solve(_with_lead_engine(case, **free))
    if case is not base.case and not option.listed:  # its own best size is not known yet
        with contextlib.suppress(InputError):
            curve.solve(case)
        size_kw = curve.best.engine_kw if curve.best else size_kw
    sizes_kw = _sizes_round(size_kw, option)
    planned = {*curve.points, *sizes_kw}
    for some_kw in (sizes_kw[:_NEAREST], sizes_kw[_NEAREST:]):  # time may run out: the range before the far sizes
        for other_kw in some_kw:
            curve.npv(other_kw)
        ends = _range(curve, option, base.npv)
    shown = [point for kw, point in curve.points.items() if kw in (*planned, *ends) or point is curve.best]
    return _Traced(shown, ends)


def _spans(curve: _Curve, traced: _Traced, floor: float) -> Iterator[Span]:
    """The range round the candidate's best size, and any size beyond a dip that comes above the floor too."""
    low_kw, high_kw = traced.ends_kw
    if low_kw is None or high_kw is None:
        return
    near_kw = [kw for kw, point in curve.points.items() if point.npv >= floor]
    if inside_kw := [kw for kw in near_kw if low_kw <= kw <= high_kw]:
        yield Span(curve.name, min(inside_kw), max(inside_kw))
    yield from (Span(curve.name, kw, kw) for kw in near_kw if kw not in inside_kw)


def _range(curve: _Curve, option: Option, optimum_npv: float) -> list[float | None]:
    best = curve.best
    if not best or best.npv <= 0 or best.npv < (1 - NEAR_BEST) * optimum_npv:
        return [None, None]
    return [_edge(curve, option, best, (1 - NEAR_BEST) * max(best.npv, optimum_npv), side) for side in (-1, 1)]


def _sizes_round(size_kw: float, option: Option) -> list[float]:
    """Sizes that may be bought, on both sides of this one."""
    if option.listed:
        return sorted((kw for kw in option.listed if kw), key=lambda kw: abs(kw - size_kw))[:_MOST_LISTED]
    wanted = np.array([1.0, *_MULTIPLES]) * size_kw
    if option.low > 0 and option.high < 4 * option.low:  # a narrow range, such as a catalogue entry's
        wanted = np.linspace(option.low, option.high, 5)
    rounded = [kw if kw == size_kw else _rounded(kw) for kw in wanted.tolist()]
    return [kw for kw in np.clip(rounded, option.low, option.high).tolist() if kw > 0]


def _rounded(kw: float) -> float:
    return float(f"{kw:.3g}")


def _edge(curve: _Curve, option: Option, best: Point, floor: float, side: int) -> float:
    """The last size on this side of the best whose NPV stays above the floor, by interpolation between solved sizes."""
    end_kw = option.high if side > 0 else max(option.low, 0.01 * best.engine_kw)
    for tries in range(_EDGE_TRIES + 1):
        inner_kw, outer_kw = best.engine_kw, None
        for kw in sorted(
            (kw for kw in (*curve.points, *curve.failures) if side * (kw - inner_kw) > 0), reverse=side < 0
        ):
            if curve.npv(kw) < floor:
                outer_kw = kw
                break
            inner_kw = kw
        if option.listed or tries == _EDGE_TRIES or curve.npv(inner_kw) - floor <= _EDGE_ERROR * best.npv:
            break
        if outer_kw is None:
            next_kw = sorted((inner_kw, _rounded(inner_kw * 2.0**side), end_kw))[1]
        else:
            # The first guess takes the curve for a parabola, the others for a straight line.
            npvs = (curve.npv(inner_kw), floor + _EDGE_ERROR * best.npv / 2, curve.npv(outer_kw))
            inner, aim, outer = (max(best.npv - npv, 0.0) ** (1.0 if tries else 0.5) for npv in npvs)
            share = (aim - inner) / (outer - inner) if math.isfinite(outer) else 0.5
            next_kw = inner_kw + share * (outer_kw - inner_kw)
            unit_kw = side * 10.0 ** (math.floor(math.log10(next_kw)) - 2)
            next_kw = _rounded(math.floor(next_kw / unit_kw) * unit_kw)  # three digits, towards the best
        if side * (next_kw - inner_kw) <= 0:
            break
        curve.npv(next_kw)
    return inner_kw
