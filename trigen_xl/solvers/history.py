"""What a dynamic programme must remember of the units: how many run, and how long until they may change again.

Each committed choice is a small automaton, whose state lists how long each unit must still run or rest. For several
identical units with long times those states are too many. A plan then keeps a simpler rule, which is a little too
strict: no stop within the minimum run time of any start, and no start within the minimum rest time of any stop.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from trigen_xl.solvers.arrays import Floats, Ints
from trigen_xl.solvers.modes import Modes
from trigen_xl.solvers.programme import Commitment

FORBIDDEN = 1e13  # a cost above any plan's, but finite, so that it can be interpolated


class Timers(Enum):
    NONE = "only starts are counted"
    EXACT = "each unit has its own"
    STRICT = "all units share the timer of the last change"


class _State(NamedTuple):
    running: int
    must_run: tuple[int, ...] = ()  # the steps left, for each unit that may not stop yet
    must_rest: tuple[int, ...] = ()


def _next_state(commitment: Commitment, timers: Timers, state: _State, running: int) -> _State | None:
    """None where that change is forbidden."""
    change, units = running - state.running, commitment.units
    if timers is Timers.NONE:
        return _State(running)
    if running < len(state.must_run) or units - running < len(state.must_rest):
        return None
    run, rest = (commitment.steps_in(commitment.min_run_h),), (commitment.steps_in(commitment.min_rest_h),)
    if timers is Timers.STRICT and change:
        must_run, must_rest = (run * running, ()) if change > 0 else ((), rest * (units - running))
    else:
        must_run, must_rest = state.must_run + run * change, state.must_rest + rest * -change
    return _State(running, *(tuple(left - 1 for left in own if left > 1) for own in (must_run, must_rest)))


def _automaton(commitment: Commitment, timers: Timers) -> tuple[Ints, Ints]:
    """Each state's running units; and its next state for each count of them, or −1."""
    states, table = [_State(0)], []
    for state in states:  # the list grows as states are reached
        following = [_next_state(commitment, timers, state, running) for running in range(commitment.units + 1)]
        states += [one for one in following if one is not None and one not in states]
        table.append([-1 if one is None else states.index(one) for one in following])
    return np.array([state.running for state in states]), np.array(table)


def has_timers(commitment: Commitment) -> bool:
    return commitment.steps_in(max(commitment.min_run_h, commitment.min_rest_h)) > 1


def exact_state_count(commitments: Sequence[Commitment]) -> int:
    """One unit has a state for each step of its two times; identical units have one for each multiset of those."""
    own = ((one.steps_in(one.min_run_h) + one.steps_in(one.min_rest_h), one.units) for one in commitments)
    return math.prod(math.comb(states + units - 1, units) for states, units in own)


class History:
    """The product of the committed choices' automata. Without any, it has one state."""

    def __init__(self, modes: Modes, timers: Sequence[Timers]) -> None:
        commitments = modes.programme.commitments
        automata = [_automaton(*pair) for pair in zip(commitments, timers, strict=True)]
        shape = [len(running) for running, _ in automata]
        self.count = math.prod(shape)
        own_states = np.indices(shape).reshape(len(shape), self.count)
        self.start_prices = np.array([modes.by_step(one.start_price) for one in commitments]).reshape(
            -1, modes.step_count
        )
        self._moves = []  # for each choice, as states × counts: the next state, the starts, and the forbidding cost
        self.next_state = np.arange(self.count)[:, None].repeat(modes.count, axis=1)  # states × modes
        self.starts = np.zeros((len(commitments), self.count, modes.count))
        self.forbidden = np.zeros((self.count, modes.count))
        fits = np.ones((self.count, modes.count), bool)
        for at, (commitment, (running, table), own) in enumerate(zip(commitments, automata, own_states, strict=True)):
            shift = np.where(table[own] < 0, 0, table[own] - own[:, None]) * math.prod(shape[at + 1 :])
            starts = (np.arange(table.shape[1]) - running[own, None]).clip(0)
            forbidden = FORBIDDEN * (table[own] < 0)
            self._moves.append((np.arange(self.count)[:, None] + shift, starts, forbidden))
            wanted = modes.running(commitment.choice, modes.first)
            self.next_state += shift[:, wanted]
            self.starts[at] = starts[:, wanted]
            self.forbidden += forbidden[:, wanted]
            fits &= running[own, None] == wanted
        # States × any: the modes that run each state's units. A state with fewer repeats its last.
        own_modes = [np.flatnonzero(row) for row in fits]
        most = max(map(len, own_modes))
        self.modes_of = np.array([np.pad(own, (0, most - len(own)), "edge") for own in own_modes])

    def moves(self, prices: Floats) -> list[tuple[Ints, Floats]]:
        """For `step_back`, at start prices given as choices × any × chains."""
        return [
            (following, starts[..., None, None] * price + forbidden[..., None, None])
            for (following, starts, forbidden), price in zip(self._moves, prices, strict=True)
        ]


def step_back(moves: list[tuple[Ints, Floats]], cost_from: Floats) -> Floats:
    """From the least cost of a step and all after it, by its own state, to the same by the state before it.

    Both are states × any × chains. The choices change one after another, which is far less work than all at once.
    """
    for following, cost in moves:
        cost_from = (cost_from[following] + cost).min(axis=1)
    return cost_from


def lowered_to_minimum_times(commitment: Commitment, running: Ints, previous: Ints) -> Ints:
    """These counts of running units, lowered until they keep the minimum times all round each cycle.

    A dynamic programme keeps them everywhere but at its seams. The rows are those of `Programme.commit`.
    """
    running = running.copy()
    while True:
        change = running - running[previous]
        started, stopped, steps = np.zeros_like(running), np.zeros_like(running), np.arange(len(running))
        latest_start = np.full(len(running), -1)
        for _ in range(commitment.steps_in(commitment.min_run_h)):
            started += change[steps].clip(0)
            latest_start = np.where((latest_start < 0) & (change[steps] > 0), steps, latest_start)
            steps = previous[steps]
        steps = np.arange(len(running))
        for _ in range(commitment.steps_in(commitment.min_rest_h)):
            stopped, steps = stopped - change[steps].clip(max=0), previous[steps]
        too_soon = np.flatnonzero((stopped > commitment.units - running) & (change > 0))
        if not len(wrong := np.union1d(too_soon, latest_start[started > running])):
            return running
        running[wrong] -= 1
