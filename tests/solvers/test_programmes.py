"""Synthetic programmes, written without the engine, by the fast routes and by one plain LP or MILP."""

import time

import numpy as np
import pytest

from trigen_xl.solvers import routes, search
from trigen_xl.solvers.programme import Programme, Starts
from trigen_xl.solvers.task import Size, Task

STEPS = 24


def synthetic_task(seed, engines=0, battery=False):
    """A heat pump with an hourly COP beside a boiler; unlike engines with start costs; a battery with a floor."""
    random, programme = np.random.default_rng(seed), Programme((1, STEPS))
    previous, sizes = np.roll(np.arange(STEPS), 1), {}

    def capped(name):
        if name not in sizes:
            sizes[name] = programme.columns((), 0.0, 500.0)
        programme.cap(columns := programme.each_step(high=500.0), sizes[name])
        return columns

    bought, boiler, pump = programme.each_step(high=2000.0), programme.each_step(), capped("pump")
    programme.charge([(bought, random.uniform(0.05, 0.3, STEPS)), (boiler, 0.07)])
    power = [(bought, 1.0), (pump, -1 / random.uniform(1.5, 4.5, STEPS))]
    for size in random.uniform(60, 150, engines):
        off, least, most = (programme.each_step(high=size) for _ in range(3))
        programme.rows([(off, 1.0), (least, 1.0), (most, 1.0)], size, size)
        power += (output := [(least, 0.6), (most, 1.0)])
        programme.charge(output, random.uniform(0.1, 0.2))
        choice = programme.choose([[off], [least, most]], [0.0, 0.6, 1.0])
        programme.charge_starts(Starts(choice, np.arange(2), np.full((1, STEPS), random.uniform(1, 5)), previous))
    if battery:
        charge, discharge, content = capped("kw"), capped("kw"), capped("kwh")
        before = programme.carry(content, previous)
        stored = [(content, 1.0), (before, -0.99), (charge, -0.95), (discharge, 1 / 0.95), (sizes["kwh"], 0.002)]
        programme.rows(stored, 0.0, 0.0)
        power += [(charge, -1.0), (discharge, 1.0)]
    for terms in (power, [(boiler, 1.0), (pump, 1.0)]):
        demand = random.uniform(20, 300, STEPS)
        programme.rows(terms, demand, demand)

    def invest(into, columns):
        into.charge([(column, 0.15) for column in columns.values()])

    described = {name: Size(column, 100.0, 50.0, 1.0, False, name != "pump", 0.1) for name, column in sizes.items()}
    months, deadline = np.zeros((1, STEPS), int), time.monotonic() + 1e6
    return Task(programme, described, invest, months, abs, 1e-3, deadline, lambda _: False, lambda: None, lambda: None)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("engines", "battery"), [(0, False), (0, True), (3, False), (2, True)])
def test_the_fast_routes_agree_with_the_plain_programme(monkeypatch, seed, engines, battery):
    task = synthetic_task(seed, engines, battery)
    assert bool(task.programme.split_rows()[2]) == battery
    plain = search.solve(task, whole=True)
    monkeypatch.setattr(search, "_LONG_HORIZON", 0)
    monkeypatch.setattr(routes, "whole", None)
    fast = search.solve(task)
    assert fast.bound <= plain.cost + 1e-6
    assert plain.bound - 1e-6 <= fast.cost <= plain.cost * (1.03 if engines else 1.0001)
