"""Keeps figures in order beside words of a script that runs from right to left, such as the currency ریال.

By Unicode's bidirectional algorithm (UAX #9, rules W2 and N1) a number after such a word joins its direction,
so that -1,932 shows as 1,932-. An invisible left-to-right mark on either side of the word prevents that.
"""

import unicodedata

_MARK = "\u200e"


def is_right_to_left(text: str) -> bool:
    return not text.isascii() and any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)


def fenced(text: str) -> str:
    """The text as it must stand within a line that runs from left to right."""
    return _MARK + text.strip(_MARK) + _MARK if is_right_to_left(text) else text


class RightToLeft(str):
    """Text that equals what was typed, and is `fenced` in every sentence that it is formatted into."""

    def __format__(self, format_spec: str) -> str:
        return format(fenced(str(self)), format_spec)
