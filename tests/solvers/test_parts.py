"""The solvers' numerical parts, against other solvers and brute force."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog
from synthetic_programmes import HOURS, Site

from trigen_xl.solvers.history import History, Timers, lowered_to_minimum_times
from trigen_xl.solvers.layout import Entry
from trigen_xl.solvers.matrix import StepMatrix
from trigen_xl.solvers.modes import Modes
from trigen_xl.solvers.peak_scan import ModeCost, PeakScan
from trigen_xl.solvers.simplex import Simplex
from trigen_xl.solvers.tridiagonal import Tridiagonal


@pytest.mark.parametrize("seed", range(3))
def test_the_batched_simplex_and_its_sweep_match_linprog(seed):
    random, count = np.random.default_rng(seed), 25
    constant = np.hstack([random.integers(-2, 3, (3, 7)), -np.eye(3)])
    matrix = StepMatrix(constant, [Entry(1, 2, random.uniform(-1, 1, count))])
    cost, low = 1.0 * random.integers(-3, 4, (10, count)), 1.0 * random.integers(-3, 2, (10, count))
    cost[-3:] = 0.0
    high, direction = low + random.integers(0, 7, low.shape), random.uniform(-1, 1, (3, count))

    def by_linprog(rhs):
        own = np.stack([matrix.column(np.full(count, at)) for at in range(10)]).T
        ends = np.stack([low, high]).T
        found = (linprog(c, A_eq=a, b_eq=b, bounds=e) for c, a, b, e in zip(cost.T, own, rhs.T, ends, strict=True))
        return np.array([one.fun if one.success else np.inf for one in found])

    simplex = Simplex(matrix, cost, 1e-9)
    costs = simplex.solve(low, high, 0 * direction)[1]
    assert costs == pytest.approx(by_linprog(0 * direction))
    _, lengths, slopes = simplex.sweep(costs, direction, np.full(count, 6.0))
    swept = np.where(lengths.sum(axis=0) > 6 - 1e-7, costs + (lengths * slopes).sum(axis=0), np.inf)
    assert swept[costs < np.inf] == pytest.approx(by_linprog(6 * direction)[costs < np.inf])


@pytest.mark.parametrize(("size", "count"), [(1, 1), (1, 203), (3, 64), (2, 77)])
def test_cyclic_reduction_matches_a_dense_solve(size, count):
    random = np.random.default_rng(count)
    below, halves = random.uniform(-1, 1, (2, size, size, count))
    diagonal, rhs = halves + halves.swapaxes(0, 1) + 12 * np.eye(size)[..., None], random.normal(size=(size, 2, count))
    dense = np.einsum("abt,ts->atbs", below, np.eye(count, k=-1)).reshape(size * count, -1)
    dense = dense + dense.T + np.einsum("abt,ts->atbs", diagonal, np.eye(count)).reshape(dense.shape)
    solved = Tridiagonal(diagonal, below).solve(rhs)
    assert dense @ solved[:, 1].ravel() == pytest.approx(rhs[:, 1].ravel())


def keeps_minimum_times(running, units, run_h, rest_h):
    """Rajan and Takriti's rows, for cycles along the last axis."""
    change = running - np.roll(running, 1, axis=-1)
    started = sum(np.roll(change.clip(0), back, axis=-1) for back in range(run_h))
    stopped = sum(np.roll(-change.clip(max=0), back, axis=-1) for back in range(rest_h))
    return ((started <= running) & (stopped <= units - running)).all(axis=-1)


@pytest.mark.parametrize(("run_h", "rest_h"), [(1, 1), (3, 1), (2, 4)])
def test_the_shortest_path_through_a_typical_day_matches_brute_force(run_h, rest_h):
    task = Site(0).engine(start=2.0, run_h=run_h, rest_h=rest_h).task()
    costs = np.random.default_rng(run_h).uniform(0, 10, (2, 2 * HOURS))
    nothing, scan = (
        np.empty((0, 2 * HOURS)),
        PeakScan(task.layout, History(Modes(task.programme, task.layout), [Timers.EXACT])),
    )
    found = scan.least_costs([ModeCost(own, nothing, nothing, 0 * own) for own in costs], np.zeros((1, 2)))[0, 0]
    paths = np.array(list(itertools.product((0, 1), repeat=HOURS)))
    totals = costs[paths, np.arange(HOURS)].sum(axis=1) + 2.0 * (paths > np.roll(paths, 1, axis=1)).sum(axis=1)
    assert found == pytest.approx(totals[keeps_minimum_times(paths, 1, run_h, rest_h)].min())


@pytest.mark.parametrize("units", [1, 3])
def test_any_schedule_is_lowered_to_one_that_keeps_the_minimum_times(units):
    site = Site(units, cycles=40).engine(count=units, run_h=3, rest_h=2)
    running = site.random.integers(0, units + 1, site.count // 3).repeat(3)[
        np.sort(site.random.integers(0, site.count, site.count))
    ]
    lowered = lowered_to_minimum_times(site.programme.commitments[0], running, site.previous)
    kept = keeps_minimum_times(running.reshape(-1, HOURS), units, 3, 2).repeat(HOURS)
    assert keeps_minimum_times(lowered.reshape(-1, HOURS), units, 3, 2).all()
    assert (lowered <= running).all() and (lowered == running)[kept].all() and not kept.all()
