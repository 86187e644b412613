"""The inputs of a workbook in LibreOffice as a person finds them: by headings and labels, without any defined name."""

from dataclasses import dataclass

from trigen_xl.model.case import parts
from trigen_xl.model.names import single_inputs
from trigen_xl.workbook import layout

WIDTH = 34  # the columns in sight; what is cut aside lands to the right of them
TITLES = {part.title for part in parts().values()}


@dataclass
class SeenTable:
    sideways: bool
    header: int  # the row of the headers, or their column in a sideways table
    places: dict  # by field
    lines: list  # where records may stand
    records: dict  # by line: the cells by field

    def cell(self, line, place):
        """Column and row, as LibreOffice counts them."""
        return (line, place) if self.sideways else (place, line)


class SeenSheet:
    """`printed` is the same sheet before any edit. It tells units, help and sources from what was typed."""

    def __init__(self, sheet, name, printed=None):
        cursor = sheet.createCursor()
        cursor.gotoEndOfUsedArea(False)
        self.grid = sheet.getCellRangeByPosition(0, 0, WIDTH - 1, cursor.RangeAddress.EndRow + 3).DataArray
        self.margin = next(column for row in self.grid for column, cell in enumerate(row) if cell != "")
        self.printed, self.notes = printed or self, {}
        self.singles, self.tables = {}, {}  # singles: for each row with the label, its row and typed cells by column
        keys = [key for key, part in parts().items() if part.sheet == name]
        for key in keys:
            rows = range(len(self.grid)) if len(keys) == 1 and layout.is_table(key) else self._section(key)
            if layout.is_table(key):
                self._table(key, rows)
            else:
                for single in (single for single, address in single_inputs().items() if address.part == key):
                    self._single(single, rows)

    def _section(self, key):
        first = [row[self.margin] for row in self.grid]
        # A tick or a unit in a table may be called as a section is, but only a section's heading says Source.
        tables = {part.title for name, part in parts().items() if layout.is_table(name)}
        tables |= {"Price in force", "Legend", "More technologies"}
        is_section = [layout.SOURCE_LABEL in row[1:] and row[self.margin] in TITLES for row in self.grid]
        headings = [at for at, cell in enumerate(first) if is_section[at] or cell in tables]
        top = max((at for at in headings if first[at] == parts()[key].title), default=len(first))
        return range(top + 1, next((at for at in headings if at > top), len(first)))

    def _single(self, name, rows):
        for row in (row for row in rows if self.grid[row][self.margin] == single_inputs()[name].spec.label):
            cells = dict(list(enumerate(self.grid[row]))[self.margin + 1 :])
            notes = self.printed.notes.setdefault(name, set(self.grid[row][2:]))
            self.singles.setdefault(name, {})[row] = {at: cell for at, cell in cells.items() if cell not in notes}

    def _table(self, key, rows):
        fields = {spec.label: field for field, spec in layout.columns_of(key).items()}
        sideways = parts()[key].sideways
        if sideways:
            lines = {at: {row: self.grid[row][at] for row in rows} for at in range(WIDTH)}
        else:
            lines = {row: dict(enumerate(self.grid[row])) for row in rows}
        header = max(lines, key=lambda at: len(fields.keys() & set(lines[at].values())), default=None)
        places = {fields[cell]: at for at, cell in lines.get(header, {}).items() if cell in fields}
        if not places:
            return
        cells = {
            at: {field: line[place] for field, place in places.items()} for at, line in lines.items() if at > header
        }
        units = self.printed.notes.setdefault(key, cells[header + 1])
        has_units = any(units.values())
        below = [
            at for at, line in cells.items() if (line != units if has_units else at > header + 1 or any(line.values()))
        ]
        records = {at: cells[at] for at in below if any(cell != "" for cell in cells[at].values())}
        self.tables[key] = SeenTable(sideways, header, places, below, records)
