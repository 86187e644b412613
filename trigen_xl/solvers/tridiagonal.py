"""A symmetric, definite, block-tridiagonal system, solved by cyclic reduction (Heller, 1976).

Each level eliminates every other block, all at once, so that a year's chain of steps takes a few array operations.
LAPACK's banded solver is a little quicker, but importing SciPy for it takes longer than a whole search.
"""

from __future__ import annotations

import numpy as np

from trigen_xl.solvers.arrays import Floats

_DENSE_BELOW = 48  # unknowns, which one dense inverse solves sooner than more levels would


def _product(left: Floats, right: Floats) -> Floats:
    """Of small matrices, for each place on the last axis."""
    return left * right if left.shape[1] == 1 else np.einsum("abn,bcn->acn", left, right)


def _inverse(blocks: Floats) -> Floats:
    """By Gauss-Jordan elimination, which needs no pivoting in a definite matrix."""
    if len(blocks) == 1:
        return 1 / blocks
    inverse = blocks.copy()
    for at in range(len(blocks)):
        pivot, column = 1 / inverse[at, at], inverse[:, at].copy()
        row = inverse[at] * pivot
        inverse -= column[:, None] * row
        inverse[at], inverse[:, at], inverse[at, at] = row, -column * pivot, pivot
    return inverse


class Tridiagonal:
    """`diagonal` and `below` are k × k × n. Block t of `below` is the matrix's at (t, t − 1); the first is unused."""

    def __init__(self, diagonal: Floats, below: Floats) -> None:
        self._levels: list[tuple[Floats, Floats, Floats]] = []
        size = len(diagonal)
        while diagonal.shape[2] > 1 and size * diagonal.shape[2] > _DENSE_BELOW:
            inverse, to_left, from_right = _inverse(diagonal[..., 1::2]), below[..., 1::2], below[..., 2::2]
            odd, inner = inverse.shape[2], from_right.shape[2]
            left, right = _product(to_left.swapaxes(0, 1), inverse), _product(from_right, inverse[..., :inner])
            diagonal = diagonal[..., ::2].copy()
            diagonal[..., :odd] -= _product(left, to_left)
            diagonal[..., 1:] -= _product(right, from_right.swapaxes(0, 1))
            below = np.zeros_like(diagonal)
            below[..., 1:] = -_product(right, to_left[..., :inner])
            self._levels.append((inverse, left, right))
        count = diagonal.shape[2]
        dense, each = np.zeros((size, count, size, count)), np.arange(count)
        dense[:, each, :, each] = diagonal.transpose(2, 0, 1)
        dense[:, each[1:], :, each[:-1]] = below[..., 1:].transpose(2, 0, 1)
        dense[:, each[:-1], :, each[1:]] = below[..., 1:].transpose(2, 1, 0)
        self._last = np.linalg.inv(dense.reshape(size * count, -1))

    def solve(self, rhs: Floats) -> Floats:
        """For right-hand sides of k × any × n."""
        eliminated = []
        for _, left, right in self._levels:
            eliminated.append(odd := np.ascontiguousarray(rhs[..., 1::2]))
            rhs = rhs[..., ::2].copy()
            rhs[..., : odd.shape[2]] -= _product(left, odd)
            rhs[..., 1:] -= _product(right, odd[..., : right.shape[2]])
        size, sides, count = rhs.shape
        solved = (self._last @ rhs.swapaxes(1, 2).reshape(-1, sides)).reshape(size, count, sides).swapaxes(1, 2)
        for (inverse, left, right), odd in zip(reversed(self._levels), reversed(eliminated), strict=True):
            between = _product(inverse, odd)
            between -= _product(left.swapaxes(0, 1), solved[..., : odd.shape[2]])
            between[..., : right.shape[2]] -= _product(right.swapaxes(0, 1), solved[..., 1:])
            both = np.empty((size, sides, solved.shape[2] + odd.shape[2]))
            both[..., ::2], both[..., 1::2], solved = solved, between, both
        return np.asarray(solved)
