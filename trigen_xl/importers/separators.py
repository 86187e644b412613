"""What splits the lines of a text file into cells."""

from __future__ import annotations

import re


def separator_of(lines: list[str]) -> str:
    """What most of these lines are split by: "" for a single column."""
    sample = [re.sub(r'"[^"]*"', "'0'", line).strip(" ") for line in lines[:: len(lines) // 200 + 1]]
    sample = [line for line in sample if re.search(r"\d", line)]
    for separator in ";\t|":
        if _usual(re.escape(separator), sample):
            return separator
    if _usual(r"^-?[\d.,]+$", sample) and not any(line.count(",") > 1 for line in sample[1:]):
        return "," if _comma_parts_two_numbers(lines, sample) else ""
    time_and_decimal_comma = r"^[^,]*:\d\d(?: [AaPp][Mm])? +-?[\d.]+(?:,\d+)?(?: |$)"
    if _usual(",", sample) and not _usual(time_and_decimal_comma, sample):
        return ","
    return " " if _usual(r"\S +\S", sample) else ""


def _usual(pattern: str, sample: list[str]) -> bool:
    return sum(bool(re.search(pattern, line)) for line in sample) > len(sample) / 2


def _comma_parts_two_numbers(lines: list[str], sample: list[str]) -> bool:
    """Whether lines such as 17,25 are two columns, and not one number with a decimal comma."""
    if _usual(r",\d+\.|\d{9},", sample):  # a decimal point after the comma, or a Unix time before it
        return True
    firsts = [line.partition(",")[0] for line in lines[-20:]]
    counts_up = all(map(str.isdecimal, firsts)) and len({int(n[:20]) - i for i, n in enumerate(firsts)}) == 1
    has_two_headings = "," in lines[0] and bool(re.search(r"[A-Za-z]", lines[0]))
    return _usual(",", sample) and (counts_up or has_two_headings)


def words_of(line: str) -> list[str]:
    """The cells of a line that spaces split. AM, PM and a unit in brackets stay with the word before."""
    return [word.strip('"') for word in re.findall(r'"[^"]*"|\S+(?: [AaPp][Mm]\b| \[[^]]*]| \([^)]*\))?', line)]
