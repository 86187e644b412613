"""Words, numbers and dates in the annex's language and number style.

A catalogue is the files `<language>-*.toml` beside this one: each line maps an English template to its translation.
"""

from __future__ import annotations

import datetime
import numbers
import re
import string
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Any

from trigen_xl.model.case import Case
from trigen_xl.model.direction import fenced
from trigen_xl.model.messages import Note, say
from trigen_xl.model.project import Language, NumberStyle
from trigen_xl.report.content import Value
from trigen_xl.report.measures import KWH, KWH_A_YEAR, Digits, Measure
from trigen_xl.report.words import MONTHS

# Each language's code, which Typst breaks lines by, and its usual number style.
_LANGUAGES = {Language.ENGLISH: ("en", NumberStyle.POINT), Language.PORTUGUESE: ("pt", NumberStyle.COMMA)}
_SEPARATORS = {NumberStyle.POINT: ",.", NumberStyle.COMMA: ".,", NumberStyle.SPACE: "\u00a0,"}
_FORMATS = {
    Digits.PLAIN: ".0f",
    Digits.WHOLE: ",.0f",
    Digits.TENTHS: ",.1f",
    Digits.HUNDREDTHS: ",.2f",
    Digits.PRICE: ",.4f",
    Digits.PERCENT: ",.1%",
    Digits.FINE_PERCENT: ",.3%",
}
_SCALED = {
    10**3: say("{unit} thousand", unit=""),
    10**6: say("{unit} million", unit=""),
    10**9: say("{unit} billion", unit=""),
}
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_TIED = re.compile(r"(?<=\{money\}) (?=\{)|(?<=\}) (?=kW|MW)|(?<=\{size\}) (?=\{unit\})")


@cache
def catalogue(language: Language) -> Mapping[str, str]:
    files = sorted(Path(__file__).parent.glob(f"{language.lower()}-*.toml"))
    return {english: own for file in files for english, own in tomllib.loads(file.read_text("utf-8")).items()}


class Voice(string.Formatter):
    """Call it with a `Note` or a choice to have that translated; any other text is the user's, and stays as typed."""

    def __init__(self, case: Case) -> None:
        self.language, self.currency = case.annex.language, case.project.currency
        self.code, usual = _LANGUAGES[self.language]
        style = usual if case.annex.number_style is NumberStyle.LANGUAGE else case.annex.number_style
        self._signs = str.maketrans(",.-", _SEPARATORS[style] + "−")
        self.untranslated: set[str] = set()  # these were printed in English

    def __call__(self, text: str) -> str:
        if isinstance(text, Note):
            return self.vformat(_typographic(self._translated(text.template)), (), text.values)
        return self(say(text.value)) if isinstance(text, StrEnum) else _UNPRINTABLE.sub(" ", text)

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, datetime.date):
            return self.date(value)
        if isinstance(value, numbers.Real):
            return self.number(float(value), format_spec or ("d" if isinstance(value, numbers.Integral) else ",g"))
        return fenced(self(value if isinstance(value, str) else str(value)))

    def number(self, value: float, spec: str = ",g") -> str:
        """By a format such as ",.2f". With "g" it has up to ten digits, and never an exponent."""
        if spec.endswith("g"):
            digits = 10 if spec in ("g", ",g") else int(spec.strip(",.g"))
            text = format(float(f"{value:.{digits}g}"), "z,.9f").rstrip("0").rstrip(".")
        elif spec.endswith(("f", "%")):
            text = format(value, re.sub(r"^([+-]?)z?", r"\1z", spec))
        else:
            text = format(round(value), spec)
        return text.translate(self._signs)

    def date(self, day: datetime.date) -> str:
        return self(say("{day} {month} {year}", day=day.day, month=MONTHS[day.month - 1], year=day.year))

    def cell(self, value: Value, measure: Measure) -> str:
        if value is None or isinstance(value, str):
            return "" if value is None else self(value)
        if isinstance(value, datetime.datetime):
            return f"{self.date(value)}, {value:%H:%M}"
        if measure.digits is Digits.SIZE:
            return self.number(value, ",.1f" if abs(value) < 99.95 and abs(value - round(value)) > 1e-6 else ",.0f")
        return self.number(value, _FORMATS.get(measure.digits, ",g"))

    def unit(self, measure: Measure, scale: int = 1) -> str:
        """The unit of a measure whose values are divided by `scale`, a power of 1,000."""
        if scale > 1 and is_energy(measure):
            return "kMGT"[len(str(scale)) // 3] + self(measure.unit(""))[1:]
        scaled = say(_SCALED[scale].template, unit=self.currency) if scale > 1 else self.currency
        return self(measure.unit(self(scaled))).strip()

    def _translated(self, template: str) -> str:
        known = catalogue(self.language)
        if template in known:
            return known[template]
        if (capitalised := template[:1].upper() + template[1:]) in known:  # a name within a sentence
            return known[capitalised][:1].lower() + known[capitalised][1:]
        if known and has_words(template):
            self.untranslated.add(template)
        return template


def _typographic(template: str) -> str:
    """Curly quotes, and no line break between a figure and its currency or unit."""
    return re.sub(r"(?<![^ (])'", "‘", _TIED.sub("\u00a0", template)).replace("'", "’")


def has_words(template: str) -> bool:
    """Whether anything is left to translate, besides placeholders and the symbols of units."""
    return bool(re.search(r"[^\W\d_]", re.sub(r"\{[^}]*\}|\b(?:[kM]Wh?|kg|m³|GJ|MMBtu|CO₂|[hst])\b|°C", "", template)))


def decimals_for(values: Sequence[float], tolerance: float) -> int:
    """The fewest that show every value to within this share of itself."""
    exact = (at for at in range(9) if all(abs(round(one, at) - one) <= tolerance * abs(one) + 1e-12 for one in values))
    return next(exact, 9)


def is_energy(measure: Measure) -> bool:
    return measure in (KWH, KWH_A_YEAR)


def is_money(measure: Measure) -> bool:
    """An amount, as against a price for each unit."""
    return measure.digits is Digits.WHOLE and measure.symbol is not None and "{money}" in measure.symbol.template


def scale_of(measure: Measure, values: Iterable[Value], limit: float) -> int:
    """The power of 1,000, up to a billion, that brings amounts of money or energy below `limit`."""
    if not (is_money(measure) or is_energy(measure)):
        return 1
    largest = max((abs(value) for value in values if isinstance(value, int | float)), default=0.0)
    return next((scale for scale in (1, 10**3, 10**6) if largest / scale < limit), 10**9)
