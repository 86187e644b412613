"""Independent solves on all cores.

This process starts on the jobs at once. Only if they turn out to be long does it start others, so a quick study pays
nothing. Those are plain Python processes that never import the caller's program, so they work from a button, a notebook
and a script without a main guard alike. A job's result does not depend on which process runs it.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from trigen_xl.studies.progress import Progress

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")
CORES_VARIABLE = "TRIGEN_XL_CORES"
_WORTH_HELP_S = 1.5  # of work left: starting a process takes about half of this
_WORKER = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import trigen_xl.studies.parallel as p; p.serve()"
)
_ONE_CORE = dict.fromkeys((CORES_VARIABLE, "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def cores() -> int:
    """All that this process may use, unless the environment variable allows fewer."""
    allowed = os.environ.get(CORES_VARIABLE, "")
    if allowed.isdecimal():
        return max(int(allowed), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(
    solve: Callable[[_Job], _Result], jobs: Sequence[_Job], progress: Progress, label: str
) -> list[_Result]:
    """Each job's result, in order. `solve` is a module's function, or a `partial` of one."""
    waiting, results = deque(range(len(jobs))), dict[int, _Result]()
    workers: list[_Worker] = []
    alone, started = threading.Lock(), time.monotonic()

    def call_for_help() -> None:
        if alone.acquire(blocking=False):
            workers.extend(_Worker(solve, jobs, waiting, results) for _ in range(min(cores() - 1, len(waiting))))

    def call_unless_a_job_is_done() -> None:
        if not results:
            call_for_help()

    # A first job that lasts this long shows, before it ends, that the others are worth sharing.
    timer = threading.Timer(_WORTH_HELP_S / max(len(jobs) - 1, 1), call_unless_a_job_is_done)
    timer.start()
    try:
        while len(results) < len(jobs):
            progress(label, len(results) / len(jobs))
            if (at := _take(waiting)) is None:
                time.sleep(0.01)
                continue
            results[at] = solve(jobs[at])
            if (time.monotonic() - started) / len(results) * len(waiting) > _WORTH_HELP_S:
                call_for_help()
    finally:
        timer.cancel()
        timer.join()
        waiting.clear()
        for worker in workers:
            worker.stop()
    return [results[at] for at in range(len(jobs))]


def _take(waiting: deque[int]) -> int | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


class _Worker:
    """Another process, fed by a thread. If anything goes wrong there, its job comes back to this process."""

    def __init__(self, solve: Any, jobs: Sequence[Any], waiting: deque[int], results: dict[int, Any]) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        with contextlib.suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-c", _WORKER],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, **_ONE_CORE},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            threading.Thread(target=self._feed, args=(solve, jobs, waiting, results), daemon=True).start()

    def _feed(self, solve: Any, jobs: Sequence[Any], waiting: deque[int], results: dict[int, Any]) -> None:
        assert self._process and self._process.stdin and self._process.stdout
        at = None
        with contextlib.suppress(Exception), self._process.stdin as to_worker, self._process.stdout as from_worker:
            to_worker.write(pickle.dumps(sys.path) + pickle.dumps(solve))
            to_worker.flush()
            pickle.load(from_worker)  # it is ready
            while (at := _take(waiting)) is not None:
                to_worker.write(pickle.dumps(jobs[at]))
                to_worker.flush()
                results[at] = pickle.load(from_worker)
        if at is not None:
            waiting.append(at)

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()


def serve() -> None:
    """A worker's life. It ends with its input, and so with the process that started it."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not get among the answers
    solve, answer = pickle.load(sys.stdin.buffer), None
    while True:
        answers.write(pickle.dumps(answer))
        answers.flush()
        answer = solve(pickle.load(sys.stdin.buffer))
