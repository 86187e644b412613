"""WordprocessingML elements (ECMA-376, part 1, clause 17). Text only ever goes into `w:t`, so it stays text."""

from __future__ import annotations

from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn

Element = Any  # of lxml, which has no types
TWIPS_PER_MM = 1440 / 25.4


def w(tag: str, /, *children: Element, **attributes: object) -> Element:
    """The element `w:tag`. Children that are None are left out."""
    element = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})
    element.extend(child for child in children if child is not None)
    return element


def run(text: str, *looks: Element) -> Element:
    """A line feed becomes a line break."""
    element = w("r", w("rPr", *looks) if any(look is not None for look in looks) else None)
    for at, line in enumerate(text.split("\n")):
        element.extend([w("br"), _kept("t", line)] if at else [_kept("t", line)])
    return element


def tab() -> Element:
    return w("r", w("tab"))


def field_start(code: str) -> list[Element]:
    """`code` is always our own. What follows, up to `field_end`, is shown until Word updates the field."""
    marks = w("fldChar", fldCharType="begin"), _kept("instrText", f" {code} "), w("fldChar", fldCharType="separate")
    return [w("r", mark) for mark in marks]


def field_end() -> Element:
    return w("r", w("fldChar", fldCharType="end"))


def field(code: str, shown: str) -> list[Element]:
    return [*field_start(code), run(shown), field_end()]


def paragraph(style_id: str, *content: Element, looks: tuple[Element, ...] = ()) -> Element:
    return w("p", w("pPr", w("pStyle", val=style_id), *looks), *content)


def border(side: str, colour: str, points: float, space: int = 0) -> Element:
    return w(side, val="single", sz=round(8 * points), space=space, color=colour)


def shading(colour: str) -> Element:
    return w("shd", val="clear", color="auto", fill=colour)


def _kept(tag: str, text: str) -> Element:
    element = w(tag)
    element.text = text
    element.set(qn("xml:space"), "preserve")
    return element
