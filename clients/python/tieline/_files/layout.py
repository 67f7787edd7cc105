"""Where a composition lies in a grid: its header, its columns and the rows of its components."""

import re
from typing import NamedTuple

from tieline._files import headings
from tieline._files.grid import Row, column_letter
from tieline._files.numbers import is_absent, is_number

_UNITS_LABEL = re.compile(r"[(\[]?(units?|-*)[)\]]?:?", re.IGNORECASE)
_TOTAL = re.compile(r"(grand )?(totals?|totale?|totalt|sum|summe|somme|suma|σ) ?[:=]?", re.I)
_REMARK = re.compile(r"[*†(]\D|\*$|\(\d\) |(notes?|source|sub-?total)\b|.*:( |$)", re.IGNORECASE)
_FEWEST_WORDS_IN_A_SENTENCE = 5


class Column(NamedTuple):
    position: int
    heading: str

    def __str__(self) -> str:
        return f"{column_letter(self.position)} ({self.heading!r})"


class Table(NamedTuple):
    name: Column
    columns: list[Column]  # all the others that have a heading
    rows: list[Row]  # all those below the header


class Body(NamedTuple):
    components: list[Row]
    total: Row | None
    ignored: list[Row]


def find_table(rows: list[Row]) -> Table | None:
    """The first header with a column of names and one of amounts, and what lies below it."""
    rows = [row for row in rows if not _is_comment(row)]
    for index, row in enumerate(rows):
        for height in (2, 1):  # Units, or the rest of each heading, may fill a second row.
            table = _table(rows[index : index + height])
            if table and (height == 1 or _continues_header(rows[index + 1 :][:1], table.name)):
                below = [each for each in rows[index + height :] if _texts(each) != _texts(row)]
                return table._replace(rows=below)
    return None


def _is_comment(row: Row) -> bool:
    """A lone "#" heads a column of row numbers, and "#REF!" is a spreadsheet's error."""
    return bool(re.match(r"#(?![A-Z/0]+[!?]?$|$)", row.cells[0].text))


def _texts(row: Row) -> list[str]:
    return [cell.text for cell in row.cells if cell.text]


def _table(header: list[Row]) -> Table | None:
    columns = [
        Column(position, " ".join(row.cell(position).text for row in header).strip())
        for position in range(max(len(row.cells) for row in header))
    ]
    names = [
        column
        for column in columns
        if any(headings.is_name(row.cell(column.position).text) for row in header)
    ]
    others = [column for column in columns if column.heading and column not in names[:1]]
    if names and any(headings.amount_basis(column.heading) for column in others):
        return Table(names[0], others, [])
    return None


def _continues_header(rows: list[Row], name: Column) -> bool:
    if not rows or any(is_number(cell) for cell in rows[0].cells):
        return False
    label = rows[0].cell(name.position).text
    if headings.is_name(label):  # then the row above is a title, unless this one is incomplete
        return _table(rows) is None or not _states_basis(rows[0])
    return bool(_UNITS_LABEL.fullmatch(label))


def _states_basis(row: Row) -> bool:
    return any(headings.amount_basis(cell.text) in ("mole", "mass") for cell in row.cells)


def amount_column(table: Table, wanted: str | None) -> Column:
    """The column that was asked for, or else the only one in moles, or else in mass."""
    amounts = [column for column in table.columns if headings.amount_basis(column.heading)]
    if wanted is not None:
        for column in amounts:
            if wanted.upper() == column_letter(column.position):
                return column
        raise ValueError(f"got the column {wanted!r}, expected the letter of {listed(amounts)}.")
    filled = [column for column in amounts if has_values(table.rows, column)] or amounts
    by_basis = (
        [column for column in filled if headings.amount_basis(column.heading) == basis]
        for basis in ("mole", "mass", "unstated")
    )
    best = next(columns for columns in by_basis if columns)
    if len(best) > 1:
        raise ValueError(
            f"columns {listed(best)} each hold a composition. "
            "Keep one, or choose its letter with column= or tieline convert --column."
        )
    return best[0]


def has_values(rows: list[Row], column: Column) -> bool:
    return not all(is_absent(row.cell(column.position)) for row in rows)


def listed(columns: list[Column]) -> str:
    return ", ".join(map(str, columns))


def split_body(table: Table, amount: Column) -> Body:
    """Tell components from remarks. A total ends the table."""
    components: list[Row] = []
    ignored: list[Row] = []
    for index, row in enumerate(table.rows):
        name = row.cell(table.name.position).text
        if _is_total(row, table.name, amount):
            return Body(components, row, ignored + table.rows[index + 1 :])
        has_amount = is_number(row.cell(amount.position))
        is_sentence = len(name.split()) >= _FEWEST_WORDS_IN_A_SENTENCE and not has_amount
        is_label = len(_texts(row)) == 1 and not row.cell(amount.position).text
        if is_sentence or is_label or _REMARK.match(name):
            ignored.append(row)
        else:
            _require_headings(row, table)
            components.append(row)
    return Body(components, None, ignored)


def _is_total(row: Row, name: Column, amount: Column) -> bool:
    if label := row.cell(name.position).text:
        return bool(_TOTAL.fullmatch(label))
    return bool(row.cell(amount.position).text)


def _require_headings(row: Row, table: Table) -> None:
    """A number past the last heading shows that the row's cells have slipped."""
    last = max(column.position for column in (table.name, *table.columns))
    for cell in row.cells[last + 1 :]:
        if is_number(cell):
            raise ValueError(
                f"{cell.place}: {cell.text!r} has no heading. If commas both separate cells and "
                "mark decimals, save the file with semicolons or decimal points."
            )
