"""Ordinary edits of one input sheet in LibreOffice. Each is a method that returns nothing if it has no place there."""

import office
from seen_inputs import WIDTH, SeenSheet

ASIDE = WIDTH + 6  # a column out of sight
# After these alone the workbook must be read without any further message.
HARMLESS = (
    "retype_input",
    "retype_cell",
    "insert_row",
    "insert_column",
    "insert_record",
    "delete_record",
    "copy_record",
    "cut_record",
    "cut_cell_aside",
    "sort_records",
    "filter_records",
    "delete_units",
    "paste_over_units",
)
ROUGH = (
    "cut_input_aside",
    "cut_input_and_label_aside",
    "insert_column_and_type",
    "insert_cell_and_type",
    "copy_input_row",
    "sort_inputs",
    "cut_column_aside",
    "cut_table_aside",
    "cut_table_away",
    "insert_under_headers",
    "sort_with_units",
    "swap_for_copy",
)


class Editor:
    def __init__(self, document, name, draw):
        self.document, self.name, self.draw = document, name, draw
        self.printed = SeenSheet(self.sheet, name)
        self.struct = office.bridge().createUnoStruct

    @property
    def sheet(self):
        return self.document.Sheets.getByName(self.name)

    def look(self):
        return SeenSheet(self.sheet, self.name, self.printed)

    def _area(self, first, last=None):
        return self.sheet.getCellRangeByPosition(*first, *(last or first))

    def _cut(self, first, last, to):
        self.sheet.moveRange(self.sheet.getCellByPosition(*to).CellAddress, self._area(first, last).RangeAddress)

    def _copy(self, first, last, to):
        self.sheet.copyRange(self.sheet.getCellByPosition(*to).CellAddress, self._area(first, last).RangeAddress)

    def _type(self, cell, old):
        """Another number of the same sort."""
        self.sheet.getCellByPosition(*cell).Value = old + 1 if old == int(old) and old != 1 else old / 2

    def _input(self):
        """The cell and value of a single input that holds a number."""
        rows = [found for name, rows in self.look().singles.items() for found in rows.items()]
        numbers = [((at, row), cell) for row, cells in rows for at, cell in cells.items() if isinstance(cell, float)]
        return self.draw.choice(numbers) if numbers else None

    def _table(self, upright=False):
        tables = [one for one in self.look().tables.values() if one.records and not (upright and one.sideways)]
        return self.draw.choice(tables) if tables else None

    def _line(self, table):
        """A record's line; the first and the last are the likeliest to go wrong."""
        lines = list(table.records)
        return self.draw.choice([lines[0], lines[-1], self.draw.choice(lines)])

    def _ends(self, table, line):
        return table.cell(line, min(table.places.values())), table.cell(line, max(table.places.values()))

    def _type_record(self, table, line, record):
        for field, cell in record.items():
            self._area(table.cell(line, table.places[field])).DataArray = ((cell,),)
        self._retype(table, line, record)

    def _retype(self, table, line, record):
        if numbers := [field for field, cell in record.items() if isinstance(cell, float)]:
            field = self.draw.choice(numbers)
            self._type(table.cell(line, table.places[field]), record[field])

    def _lines(self, table):
        return self.sheet.Columns if table.sideways else self.sheet.Rows

    def _sort(self, first, last, by):
        key = self.struct("com.sun.star.table.TableSortField")
        key.Field, key.IsAscending = by, self.draw.random() < 0.5
        keys = office.bridge().Any("[]com.sun.star.table.TableSortField", (key,))
        options = {"SortFields": keys, "ContainsHeader": False}
        kind = "com.sun.star.beans.PropertyValue"
        self._area(first, last).sort(tuple(self.struct(kind, name, 0, value, 0) for name, value in options.items()))

    def retype_input(self):
        if found := self._input():
            self._type(*found)
        return found

    def retype_cell(self):
        if table := self._table():
            line = self._line(table)
            self._retype(table, line, table.records[line])
            return table.header, line
        return None

    def insert_row(self):
        row = self.draw.randrange(1, min(len(self.look().grid), 60))
        self.sheet.Rows.insertByIndex(row, 1)
        return row

    def insert_column(self):
        column = self.draw.randrange(5)
        self.sheet.Columns.insertByIndex(column, 1)
        return (column,)

    def insert_record(self):
        if table := self._table():
            line = self._line(table)
            at = line + self.draw.choice([0, 0, 1])
            self._lines(table).insertByIndex(at, 1)
            self._type_record(table, at, table.records[line])
            return table.header, at
        return None

    def delete_record(self):
        if table := self._table(upright=True):
            line = self._line(table)
            self.sheet.Rows.removeByIndex(line, 1)
            return line
        return None

    def copy_record(self, move=False):
        if (table := self._table()) and (free := [at for at in table.lines if at > max(table.records)]):
            line, to = self._line(table), self.draw.choice([free[0], free[-1]])
            (self._cut if move else self._copy)(*self._ends(table, line), self._ends(table, to)[0])
            self._retype(table, to, table.records[line])
            return table.header, line, to
        return None

    def cut_record(self):
        return self.copy_record(move=True)

    def cut_cell_aside(self):
        if table := self._table(upright=True):
            line = self._line(table)
            if numbers := [field for field, cell in table.records[line].items() if isinstance(cell, float)]:
                field = self.draw.choice(numbers)
                cell = table.cell(line, table.places[field])
                self._cut(cell, cell, (ASIDE, line))
                self._type(cell, table.records[line][field])
                return cell
        return None

    def sort_records(self, from_header=False):
        if table := self._table(upright=True):
            top = table.header + 1 if from_header else min(table.records)
            first, last = self._ends(table, top)[0], self._ends(table, max(table.records))[1]
            self._sort(first, last, self.draw.randrange(last[0] - first[0] + 1))
            return first, last
        return None

    def filter_records(self):
        if table := self._table(upright=True):
            area = self._area(self._ends(table, table.header)[0], self._ends(table, max(table.records))[1])
            rule = self.struct("com.sun.star.sheet.TableFilterField")
            rule.Operator = office.bridge().Enum("com.sun.star.sheet.FilterOperator", "TOP_VALUES")
            rule.Field, rule.IsNumeric, rule.NumericValue = self.draw.randrange(len(table.places)), True, 1
            wanted = area.createFilterDescriptor(True)
            wanted.ContainsHeader, wanted.FilterFields = True, (rule,)
            area.filter(wanted)
            return table.header
        return None

    def delete_units(self):
        table = self._table(upright=True)
        if table and table.header + 1 not in table.lines and len(self.look().tables) + len(self.look().singles) > 1:
            self.sheet.Rows.removeByIndex(table.header + 1, 1)
            return table.header
        return None

    def paste_over_units(self):
        if table := self._table():
            self._type_record(table, table.header + 1, table.records[self._line(table)])
            return table.header, table.sideways
        return None

    def cut_input_aside(self, with_label=False):
        if found := self._input():
            (column, row), value = found
            first = (self.look().margin if with_label else column, row)
            to = (ASIDE, row + self.draw.choice([0, 0, 1, -2, 40]))
            self._cut(first, (column, row), to)
            if with_label:
                self._copy(to, to, first)
            if self.draw.random() < 0.8:
                self._type((column, row), value)
            return found, to
        return None

    def cut_input_and_label_aside(self):
        return self.cut_input_aside(with_label=True)

    def insert_column_and_type(self):
        if found := self._input():
            (column, row), value = found
            at = column + self.draw.choice([0, 0, 1])
            self.sheet.Columns.insertByIndex(at, 1)
            self._type((at, row), value)
            return found, at
        return None

    def insert_cell_and_type(self):
        if found := self._input():
            way = self.draw.choice(["RIGHT", "DOWN"])
            mode = office.bridge().Enum("com.sun.star.sheet.CellInsertMode", way)
            self.sheet.insertCells(self._area(found[0]).RangeAddress, mode)
            self._type(*found)
            return found, way
        return None

    def copy_input_row(self):
        if found := self._input():
            (column, row), value = found
            self.sheet.Rows.insertByIndex(row + 1, 1)
            self._copy((0, row), (column + 1, row), (0, row + 1))
            self._type((column, row + 1), value)
        return found

    def sort_inputs(self):
        if found := self._input():
            (column, row), _ = found
            self._sort((self.look().margin, row), (column, row + 2), 0)
        return found

    def cut_column_aside(self):
        """With its header; then the column is typed again, with one other figure."""
        if table := self._table(upright=True):
            line = self._line(table)
            if numbers := [field for field, cell in table.records[line].items() if isinstance(cell, float)]:
                field = self.draw.choice(numbers)
                first, last = (table.places[field], table.header), (table.places[field], table.lines[-1])
                cells = self._area(first, last).DataArray
                self._cut(first, last, (ASIDE, table.header + self.draw.choice([0, 3])))
                self._area(first, last).DataArray = cells
                self._type((first[0], line), table.records[line][field])
                return first
        return None

    def cut_table_aside(self):
        """Its records are put aside, and one is typed in their place."""
        if table := self._table(upright=True):
            top = min(table.records) - self.draw.choice([0, 1])
            first, last = self._ends(table, top)[0], self._ends(table, table.lines[-1])[1]
            self._cut(first, last, (ASIDE, top + self.draw.choice([0, 1, 2])))
            self._type_record(table, min(table.records), table.records[self._line(table)])
            return first, last
        return None

    def cut_table_away(self):
        """All of it is put aside or on a new sheet, and it is typed again with one other figure."""
        if (table := self._table(upright=True)) and not self.document.Sheets.hasByName("Kept"):
            self.document.Sheets.insertNewByName("Kept", self.document.Sheets.Count)
            area = self._area((0, table.header), (WIDTH - 1, table.lines[-1]))
            cells, line = area.DataArray, self._line(table)
            to = self.draw.choice([self.sheet, self.document.Sheets.getByName("Kept")])
            to = to.getCellByPosition(ASIDE * 2, table.header + self.draw.choice([0, 5]))
            self.sheet.moveRange(to.CellAddress, area.RangeAddress)
            self._area((0, table.header), (WIDTH - 1, table.lines[-1])).DataArray = cells
            self._retype(table, line, table.records[line])
            return table.header, to.AbsoluteName
        return None

    def insert_under_headers(self):
        if table := self._table():
            self._lines(table).insertByIndex(table.header + 1, 1)
            self._type_record(table, table.header + 1, table.records[self._line(table)])
            return table.header, table.sideways
        return None

    def sort_with_units(self):
        return self.sort_records(from_header=True)

    def swap_for_copy(self):
        sheets = self.document.Sheets
        if not sheets.hasByName("Old"):
            sheets.copyByName(self.name, "Copy", sheets.Count)
            self.sheet.Name = "Old"
            sheets.getByName("Copy").Name = self.name
            return self.retype_cell() or self.retype_input() or "copied"
        return None
