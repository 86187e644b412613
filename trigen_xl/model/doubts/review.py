"""Every doubt about a case's inputs, in one list."""

from __future__ import annotations

from collections.abc import Collection

from trigen_xl.model.case import Case
from trigen_xl.model.doubts.doubt import Locate
from trigen_xl.model.doubts.unused import unused_inputs
from trigen_xl.model.messages import Note


def doubts_of(case: Case, studies: Collection[str], locate: Locate) -> tuple[Note, ...]:
    """The warnings for a case that has passed the validation for these studies."""
    if set(studies) == {"cba"}:
        return ()
    return tuple(doubt.placed(locate) for doubt in unused_inputs(case))
