"""Every English template that can reach the annex, found in the source and in the declared inputs."""

import ast
import dataclasses

from checkout import ROOT

from trigen_xl.model.case import Case, parts
from trigen_xl.model.declare import specs_of
from trigen_xl.model.project import Project
from trigen_xl.report.annex.inputs import unit_text
from trigen_xl.report.sections import ONE_SHEET

PACKAGE = ROOT / "trigen_xl"
# What these say goes to a sheet, a dialog or the console, and never into a run's results.
NEVER_PRINTED = ("batch", "cli", "excel", "importers", "workbook/results", "workbook/upgrade")


def sources():
    for path in sorted(PACKAGE.rglob("*.py")):
        if not path.relative_to(PACKAGE).as_posix().startswith(NEVER_PRINTED):
            yield path, ast.parse(path.read_text(encoding="utf-8"))


def literals(node, tree):
    """The texts that an expression may stand for: literals, either side of a condition, or a name given to them."""
    match node:
        case ast.Constant(str() as text):
            return [text]
        case ast.IfExp():
            return [*literals(node.body, tree), *literals(node.orelse, tree)]
        case ast.Name(name):
            given = (one for one in ast.walk(tree) if isinstance(one, ast.Assign))
            values = (one.value for one in given if name in map(ast.unparse, one.targets))
            return [text for value in values if not isinstance(value, ast.Name) for text in literals(value, tree)]
    return []


def say_calls():
    for path, tree in sources():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "say":
                yield f"{path.relative_to(PACKAGE).as_posix()}:{node.lineno}", node.args[0], tree


def declared():
    blank = Case()
    yield Project().title
    yield from (sheet for sheet, _ in ONE_SHEET.values())
    yield from (section.size_unit for section in blank.sections.values())
    for name, part in parts().items():
        yield part.title
        holder = getattr(blank, name)
        for spec in specs_of(part.row or type(holder)).values():
            yield from (spec.label, spec.source, unit_text(blank, name, spec).template)
            yield from (choice.value for choice in spec.choices or ())
        if part.row and name != "catalogue" and "source" in {field.name for field in dataclasses.fields(part.row)}:
            yield from (row.source for row in holder)


def templates():
    """Each template, and where it first stands."""
    found = {}
    for text in declared():
        found.setdefault(str(text), "an input's declaration")
    for place, argument, tree in say_calls():
        for text in literals(argument, tree):
            found.setdefault(text, place)
    return found
