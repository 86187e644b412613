"""Synthetic programmes, written without the engine."""

import numpy as np

from trigen_xl.solvers.programme import Commitment, Programme
from trigen_xl.solvers.task import Size, Task

HOURS = 12
LARGEST_KW = 500.0


class Site:
    """Two months of one cycle each. A heat pump with an hourly COP stands beside a boiler; the rest is added."""

    def __init__(self, seed, cycles=2):
        self.random, self.count = np.random.default_rng(seed), cycles * HOURS
        self.programme, self.sizes = Programme((1, self.count)), {}
        self.months = np.arange(self.count) * 2 // self.count
        self.previous = np.roll(np.arange(self.count).reshape(cycles, HOURS), 1, axis=1).ravel()
        programme, pump = self.programme, self.capped("pump")
        self.bought, boiler = programme.each_step(high=2000.0), programme.each_step()
        programme.charge([(self.bought, self.hourly(0.05, 0.3)), (boiler, 0.07)])
        self.power = [(self.bought, 1.0), (pump, -1 / self.hourly(1.5, 4.5))]
        self.heat = [(boiler, 1.0), (pump, 1.0), (programme.each_step(), -1.0)]

    def hourly(self, low, high):
        return self.random.uniform(low, high, self.count)

    def size(self, name):
        if name not in self.sizes:
            self.sizes[name] = self.programme.columns((), 0.0, LARGEST_KW)
        return self.sizes[name]

    def capped(self, name):
        self.programme.cap(columns := self.programme.each_step(high=LARGEST_KW), self.size(name))
        return columns

    def engine(self, count=1, sized=False, start=0.0, per_hour=0.0, run_h=0.0, rest_h=0.0):
        programme, kw = self.programme, self.random.uniform(80, 200)
        size = self.size(f"engine{len(programme.choices)}") if sized else programme.columns((), kw, kw)
        options, price = [[programme.each_step(high=LARGEST_KW)]], self.random.uniform(0.12, 0.2)
        for units in range(1, count + 1):
            options.append([programme.each_step(high=LARGEST_KW) for _ in range(2)])
            output = [(columns, load * units / count) for columns, load in zip(options[-1], (0.6, 1.0), strict=True)]
            self.power, self.heat = self.power + output, self.heat + output
            programme.charge(output, price)
        programme.rows([*((columns, 1.0) for option in options for columns in option), (size, -1.0)], 0.0, 0.0)
        choice = programme.choose(options, range(count + 1))
        if per_hour:
            programme.charge_running(choice, per_hour)
        if start or run_h or rest_h:
            programme.commit(Commitment(choice, self.previous, 1.0, start, run_h, rest_h))
        return self

    def store(self):
        content = self.capped("store")
        self.heat += [(content, -1.0), (self.programme.carry(content, self.previous), 0.98)]
        return self

    def battery(self):
        """Its floor leaks too."""
        charge, discharge, content = self.capped("kw"), self.capped("kw"), self.capped("kwh")
        gain = [(content, 1.0), (self.programme.carry(content, self.previous), -0.99), (self.size("kwh"), 0.002)]
        self.programme.rows([*gain, (charge, -0.95), (discharge, 1 / 0.95)], 0.0, 0.0)
        self.power += [(charge, -1.0), (discharge, 1.0)]
        return self

    def peaks(self, ratchet=0.0):
        programme = self.programme
        peaks, billed = programme.columns((1, 12), high=2000.0), programme.columns((1, 12))
        programme.limit_by_peaks([(self.bought, 1.0)], peaks[:, self.months], True, 10.0)
        programme.charge([(billed if ratchet else peaks, 0.4)])
        for share, month in ((1.0, slice(None)), (ratchet, slice(1))) if ratchet else ():
            programme.rows([(billed, 1.0), (peaks[:, month], -share)], low=0.0)
        return self

    def quota(self):
        """What is bought beyond it in all costs more."""
        self.programme.charge([(excess := self.programme.columns(), 0.1)])
        self.programme.total([(self.bought, 1.0), (excess, -1.0)], high=90.0 * self.count)
        return self

    def task(self, gap=2e-3, seconds=1e6):
        for terms in (self.power, self.heat):
            demand = self.hourly(20, 300)
            self.programme.rows(terms, demand, demand)
        price = 0.006 * self.count

        def invest(into, columns):
            into.charge([(column, price) for column in columns.values()])

        sizes = {name: Size(column, 100.0, price) for name, column in self.sizes.items()}
        return Task(self.programme, sizes, invest, self.months[None], abs, gap, seconds, lambda _: False, lambda: None)
