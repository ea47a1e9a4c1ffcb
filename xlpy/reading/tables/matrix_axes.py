"""Pairing a matrix's rows with its columns by their labels, without its totals and spare lines."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import fmean

from xlpy.cells import Area, Cell
from xlpy.errors import MOST_PROBLEMS_SHOWN, Check, Fault
from xlpy.model.words import name_key
from xlpy.reading.rules.unused_columns import unused_column
from xlpy.reading.stop_lists.stops import StopList, label_text, repeated, unreadable
from xlpy.reading.tables.misspellings import closest
from xlpy.reading.tables.table import Label, Table, indices, is_counting, numbered_repeats
from xlpy.reading.text.quantities import bare_number, is_entry, is_figure, is_word
from xlpy.reading.text.words import is_summary, topic_of
from xlpy.sheets.book import Grid, Value

_PLACEHOLDER = re.compile(
    r"(?:stop|city|location|customer|place|spare|name)?\W*\d*|[#=].*|\(blank\)"
)


@dataclass(frozen=True)
class Axis:
    """The rows or the columns of a matrix. ``label_line`` is the column or row of their labels.

    With ``numbers_repeats``, a second stop called Depot becomes "Depot (2)".
    """

    grid: Grid
    noun: str
    label_line: int
    lines: Sequence[int]
    known: StopList = field(repr=False)
    numbers_repeats: bool = False

    def cell(self, line: int, across: int) -> Cell:
        """Return the cell where one of these lines crosses one of the other axis."""
        row, column = (line, across) if self.noun == "row" else (across, line)
        return Cell(self.grid.name, row, column)

    def value(self, line: int, across: int) -> Value:
        """Return the value where one of these lines crosses one of the other axis."""
        return (
            self.grid.value(line, across) if self.noun == "row" else self.grid.value(across, line)
        )

    @cached_property
    def labels(self) -> dict[int, Label]:
        """Each line's label. A blank one has no key."""
        texts = [label_text(self.value(line, self.label_line)) for line in self.lines]
        if self.numbers_repeats:
            texts = numbered_repeats(texts)
        return {
            line: Label(text, key, self.cell(line, self.label_line))
            for line, text, key in zip(self.lines, texts, self.known.keys(texts), strict=True)
        }

    @cached_property
    def by_key(self) -> dict[str, int]:
        """The first line of each label."""
        return {label.key: line for line, label in reversed(self.labels.items()) if label.key}

    @property
    def has_names(self) -> bool:
        """Whether most of the labels are words, not numbers."""
        words = sum(is_word(self.value(line, self.label_line)) for line in self.lines)
        return 2 * words > len(self.lines)

    def has_figures(self, line: int, other: Axis, *, above_0: bool = False) -> bool:
        """Return whether a line holds a figure off the diagonal."""
        key = self.labels[line].key
        return any(
            (value := self.value(line, across)) is not None
            and not (key and label.key == key)
            and is_figure(value)
            and not (above_0 and bare_number(value) == 0)
            for across, label in other.labels.items()
        )

    def sums_up(
        self, line: int, across: Sequence[int], summary: Callable[[list[float]], float] = sum
    ) -> bool:
        """Return whether a line holds the totals of those before it."""
        before = [earlier for earlier in self.lines if earlier < line]
        for place in across[:5]:
            total = bare_number(self.value(line, place))
            parts = [bare_number(self.value(earlier, place)) for earlier in before]
            figures = list(filter(None, parts)) or [0]
            if not total or not math.isclose(total, summary(figures), rel_tol=2e-3):
                return False
        return len(before) > 1 and len(across) > 1

    def only(self, lines: Sequence[int]) -> Axis:
        """Return the axis with some of its lines."""
        return self if len(lines) == len(self.lines) else replace(self, lines=lines)


def labelled_table(rows: Axis, columns: Axis) -> Table:
    """Return the matrix that two labelled axes span."""
    grid = rows.grid
    sides = rows.label_line, columns.lines[0], columns.lines[-1]
    area = Area(columns.label_line, min(sides), rows.lines[-1], max(sides))
    corner = Cell(grid.name, columns.label_line, rows.label_line)
    are_labels_left = rows.label_line == area.left
    table = Table(grid, area, [], indices([]), indices([]))
    if are_labels_left:
        table.corner = corner
    elif is_word(title := grid.value(corner.row, corner.column)):
        table.titles.append((label_text(title), corner))
    rows, columns = _without_second_labels(rows, columns), _without_second_labels(columns, rows)
    rows, columns = _without_totals(rows, columns, table), _without_totals(columns, rows, table)
    rows, columns = _without_spares(rows, columns, table), _without_spares(columns, rows, table)
    if [x.key for x in rows.labels.values()] == [x.key for x in columns.labels.values()]:
        rows = with_own_names(rows, table)
        columns = replace(columns, numbers_repeats=True) if rows.numbers_repeats else columns
    if _is_offset_triangle(columns, rows):
        labels = [columns.labels[columns.lines[0]], *rows.labels.values()]
    elif _is_offset_triangle(rows, columns):
        labels = [*rows.labels.values(), columns.labels[columns.lines[-1]]]
    elif _lacks_empty_line(rows, columns):
        labels = _with_lone_stop(columns, rows, table)
    elif _lacks_empty_line(columns, rows):
        labels = _with_lone_stop(rows, columns, table)
    else:
        leading = rows if are_labels_left else columns
        labels = [label for label in leading.labels.values() if label.key]
        fault = _layout_fault(rows, columns)
        table.problems += [fault] if fault else [*_faults(rows, columns), *_faults(columns, rows)]
    table.labels = labels
    table.rows = indices([rows.by_key.get(label.key, -1) for label in labels])
    table.columns = indices([columns.by_key.get(label.key, -1) for label in labels])
    if rows.lines and columns.lines:
        table.names = _names_beside(rows, columns) or _names_beside(columns, rows)
        _check_edges(rows, columns, table)
        if not table.problems:
            table.problems += _shifted(table)
    return table


def with_own_names(axis: Axis, table: Table) -> Axis:
    """Tell stops of one name apart by their order, with a warning, unless Stops has only one."""
    if len(axis.by_key) == len(axis.lines) or not axis.has_names:
        return axis
    renamed = replace(axis, numbers_repeats=True)
    pairs = zip(axis.labels.values(), renamed.labels.values(), strict=True)
    changes = [(old, new) for old, new in pairs if old != new]
    if axis.known.stops and any(new.key not in axis.known.names for _, new in changes):
        return axis
    for old, new in changes:
        message = (
            f'Two stops are called "{old.text}". Both are visited, this one as "{new.text}". If '
            "it is there by mistake, remove its row and column."
        )
        caveat = "Stops that share a name are each visited."
        table.checks.append(Check("same-name", message, old.cell, caveat=caveat))
    return renamed


def _without_second_labels(axis: Axis, other: Axis) -> Axis:
    """Drop a first line that only labels the stops once more, with their numbers or codes."""
    if len(axis.lines) < 4 or axis.labels[axis.lines[0]].key in other.by_key:
        return axis
    stops = [(axis.by_key[k], place) for k, place in other.by_key.items() if k in axis.by_key]
    texts = [label_text(axis.value(axis.lines[0], place)) for _, place in stops]
    beside = (
        [label_text(axis.value(line, axis.label_line + step)) for line, _ in stops]
        for step in (-1, 1)
        if axis.label_line + step not in (place for _, place in stops)
    )
    are_labels = len(stops) > 2 and all(texts) and (is_counting(texts) or texts in beside)
    return axis.only(axis.lines[1:]) if are_labels else axis


def _without_totals(axis: Axis, other: Axis, table: Table) -> Axis:
    """Drop totals and notes, and say so if they have figures."""
    dropped = {line for line in axis.lines if _is_no_stop(axis, other, line)}
    stops = [line for line in axis.lines if line not in dropped]
    if stops and _adds_up(axis, other, stops):
        dropped.add(stops[-1])
    for line in sorted(dropped):
        label = axis.labels[line]
        if axis.noun == "row" and _may_be_stop(axis, other, line, stops):
            cause = f'"{label.text}" may be a stop, or a line of totals.'
            mend = "If it is a stop, type 0 where its row meets its column. If not, remove it."
            table.problems.append(Fault(cause, mend, label.cell))
        elif axis.has_figures(line, other):
            table.checks += _why_dropped(axis, other, line, stops)
    return axis.only([line for line in axis.lines if line not in dropped])


def _why_dropped(axis: Axis, other: Axis, line: int, stops: Sequence[int]) -> Sequence[Check]:
    """Return a note for what is plainly no stop, and a warning where that is a guess."""
    label = axis.labels[line]
    is_crossed = label.key in other.by_key
    if not is_crossed and (unused := unused_column(label.text, label.cell)):
        return unused
    keys = {axis.labels[stop].key for stop in stops}
    across = [place for place, its in other.labels.items() if its.key in keys]
    if is_summary(label.text) and (not is_crossed or axis.sums_up(line, across)):
        message = f'The {axis.noun} "{label.text}" was taken for totals or notes, not a stop.'
        return [Check("not-a-stop", message, label.cell, is_warning=False)]
    return [left_out(label, axis.noun, "totals or notes")]


def left_out(label: Label, noun: str, taken_for: str) -> Check:
    """Return the warning that a row or a column was guessed to be no stop."""
    name = f'"{label.text}"' if label.text else f"A {noun} without a label"
    caveat = f"{name} was taken for {taken_for}, not a stop."
    mend = "If it is a stop, list it on a sheet called Stops, and give it a row and a column."
    return Check("not-a-stop", f"{caveat} {mend}", label.cell, caveat=caveat)


def is_on_diagonal(own: Value, diagonal: Sequence[Value]) -> bool:
    """Return whether a line's own cell is like the rest of the diagonal, as no total's is."""
    return bare_number(own) == 0 or label_text(own) in map(label_text, diagonal)


def _may_be_stop(axis: Axis, other: Axis, line: int, stops: Sequence[int]) -> bool:
    """Return whether a line called Max or Total, on both sides, has legs rather than totals."""
    twin = other.by_key.get(axis.labels[line].key)
    if not stops or twin is None or is_figure(axis.value(line, twin)):
        return False
    keys = {axis.labels[stop].key for stop in stops}
    across = [place for place, label in other.labels.items() if label.key in keys][:5]
    own = [bare_number(axis.value(line, place)) or 0 for place in across]
    rest = [bare_number(axis.value(stop, place)) or 0 for stop in stops for place in across]
    lines = axis.only([*stops, line])
    summaries = (sum, max, min, len, fmean, lambda figures: sum(figures) / len(stops))
    is_summary_line = any(lines.sums_up(line, across, summary) for summary in summaries)
    return len(set(own)) > 1 and min(own) <= max(rest) and not is_summary_line


def _adds_up(axis: Axis, other: Axis, stops: Sequence[int]) -> bool:
    """Return whether the last line holds totals, under a word that isn't known here."""
    label = axis.labels[stops[-1]]
    if label.key in axis.known.names:
        return False
    if label.key in other.by_key:
        # A stop's distances may add up by chance, as they do along one road.
        crossed = [stop for stop in stops if axis.labels[stop].key in other.by_key]
        *diagonal, own = (axis.value(at, other.by_key[axis.labels[at].key]) for at in crossed)
        if label.text.isdecimal() or is_on_diagonal(own, diagonal):
            return False
    across = [line for line, its in other.labels.items() if its.key in axis.by_key]
    across = [line for line in across if other.labels[line].key != label.key]
    return len(stops) > 3 and axis.sums_up(stops[-1], across)


def _is_no_stop(axis: Axis, other: Axis, line: int) -> bool:
    label = axis.labels[line]
    if label.key in axis.known.names:
        return False
    if label.key not in other.by_key:
        is_empty = not axis.has_figures(line, other)
        return is_empty or is_summary(label.text) or _follows_total(axis, other, line)
    if not is_summary(label.text):
        return False
    # A filling station may be called Total, and a customer Max. They are 0 km from themselves.
    own = axis.value(line, other.by_key[label.key])
    is_last = all(is_summary(axis.labels[later].text) for later in axis.lines if later > line)
    return is_last and bare_number(own) != 0


def _follows_total(axis: Axis, other: Axis, line: int) -> bool:
    for earlier in reversed([earlier for earlier in axis.lines if earlier < line][-5:]):
        if axis.labels[earlier].key in other.by_key and not is_summary(axis.labels[earlier].text):
            return False
        if is_summary(axis.labels[earlier].text):
            return True
    return False


def _without_spares(axis: Axis, other: Axis, table: Table) -> Axis:
    """Drop a template's unused lines: those that have no name of their own and no figure."""
    kept: list[int] = []
    # Formulas in unused lines give 0.
    above_0 = any(axis.has_figures(line, other, above_0=True) for line in axis.lines)
    may_be_stops = axis.noun == "row" and not axis.known.stops
    for line in reversed(axis.lines):
        label = axis.labels[line]
        is_first = axis.by_key.get(label.key) == line
        # A stop may be called 7, while the template's line 7 is unused.
        is_named = label.key in axis.known.names and (is_first or label.key not in axis.known.spare)
        # Between filled lines, a number with no figures is a stop that no road reaches.
        is_inner = kept and label.key.isdecimal() and label.key not in axis.known.spare
        twin = other.by_key.get(label.key) if is_first else None
        if (
            is_named
            or is_inner
            or not _PLACEHOLDER.fullmatch(label.key)
            or axis.has_figures(line, other, above_0=above_0)
            or (twin is not None and other.has_figures(twin, axis, above_0=above_0))
        ):
            kept.append(line)
        elif may_be_stops and label.key and axis.has_figures(line, other):
            table.checks.append(left_out(label, axis.noun, "a spare line of zeros"))
    return axis.only(kept[::-1])


def _is_offset_triangle(early: Axis, late: Axis) -> bool:
    """Return whether this is a triangle: ``early`` lacks the last stop, and ``late`` the first."""
    first, second = ([label.key for label in axis.labels.values()] for axis in (early, late))
    return (
        len(first) > 1
        and first[1:] == second[:-1]
        and len({*first, second[-1]} - {""}) == len(first) + 1
        and not any(
            is_figure(value := late.value(line, across)) and bare_number(value) != 0
            for place, line in enumerate(late.lines[:20])
            for across in early.lines[place + 1 :]
        )
    )


def _lacks_empty_line(short: Axis, whole: Axis) -> bool:
    """Return whether this is a triangle that leaves out the one line that would have no legs."""
    keys, all_keys = ([label.key for label in axis.labels.values()] for axis in (short, whole))
    if len(keys) < 3 or len(whole.by_key) != len(all_keys) or not all(keys):
        return False
    lines = list(enumerate(short.lines))
    if keys == all_keys[1:]:
        empty = ((line, across) for at, line in lines for across in whole.lines[at + 1 :])
    elif keys == all_keys[:-1]:
        empty = ((line, across) for at, line in lines for across in whole.lines[: at + 1])
    else:
        return False
    return not any(bare_number(short.value(*cell)) for cell in empty)


def _with_lone_stop(whole: Axis, short: Axis, table: Table) -> list[Label]:
    """Return such a triangle's stops, with a warning: a column of orders would look the same."""
    (lone,) = (label for label in whole.labels.values() if label.key not in short.by_key)
    if lone.key not in whole.known.names:
        caveat = f'"{lone.text}" has a {whole.noun} but no {short.noun}, and was taken for a stop.'
        message = f"{caveat} If it is none, remove its {whole.noun}."
        table.checks.append(Check("by-position", message, lone.cell, caveat=caveat))
    return list(whole.labels.values())


def _layout_fault(rows: Axis, columns: Axis) -> Fault | None:
    """Return the one fault of a table that is no matrix of stops, however its labels are spelt."""
    corner = Cell(rows.grid.name, columns.label_line, rows.label_line)
    below = (label_text(columns.value(line, columns.label_line + 1)) for line in columns.lines[:2])
    if len(columns.lines) > len(rows.lines) and {*map(topic_of, below)} == {"distance", "time"}:
        cause = "Each stop has a column of distances and a column of times."
        return Fault(cause, "Give the distances and the times a matrix each.", corner)
    if len(rows.lines) > 2 * len(columns.lines) and rows.by_key.keys().isdisjoint(columns.by_key):
        cause = "The rows and the columns name different things, so this is no matrix of stops."
        return Fault(
            cause, "If each row is a leg, give its stops a column From and one To.", corner
        )
    return None


def _faults(axis: Axis, other: Axis) -> Iterator[Fault]:
    for line, label in axis.labels.items():
        if problem := unreadable(axis.value(line, axis.label_line), label.cell):
            yield problem
        elif not label.key:
            cause = f"This {axis.noun} has figures but no label."
            yield Fault(cause, "Type the stop's name here.", label.cell)
        elif (first := axis.by_key[label.key]) != line:
            yield repeated(label.text, label.cell, axis.labels[first].cell)
        elif label.key not in other.by_key:
            unpaired = [its.text for its in other.labels.values() if its.key not in axis.by_key]
            meant = closest(label.text, unpaired[:MOST_PROBLEMS_SHOWN])
            hint = f' It may be "{meant}".' if meant else ""
            yield Fault(
                f'"{label.text}" has a {axis.noun} but no {other.noun}.{hint}',
                "Spell it alike on both sides. If it isn't a stop, name the matrix without it in "
                "the setting Distance range or Time range.",
                label.cell,
            )


def _names_beside(axis: Axis, other: Axis) -> dict[str, Label]:
    """Return the names in a second line of labels, where the first has only numbers."""
    if all(label.text.isdecimal() for label in axis.labels.values()):
        for at in (axis.label_line + 1, axis.label_line - 1):
            if at < other.lines[0] and all(is_word(axis.value(line, at)) for line in axis.lines):
                names = replace(axis, label_line=at)
                if len(names.by_key) == len(axis.lines):
                    return {axis.labels[line].key: names.labels[line] for line in axis.lines}
    return {}


def _shifted(table: Table) -> Iterator[Fault]:
    """Yield a fault for each row that has lost a cell, or whose 0 stands beside the diagonal."""
    grid = table.grid
    places = [
        p for p in zip(table.rows.tolist(), table.columns.tolist(), strict=True) if min(p) >= 0
    ]
    row_of = {column: row for row, column in places}
    mend = "Check the row. Each stop needs a cell, with x for no road."
    odd = [place for place in places if bare_number(grid.value(*place)) != 0]
    for row, column in odd if 2 * len(odd) < len(places) else ():
        for beside in row_of.keys() & {column - 1, column + 1}:
            there, back = grid.value(row, beside), grid.value(row_of[beside], column)
            if bare_number(there) == 0 and bare_number(back):
                cause = "This row's 0 stands beside the diagonal, so its figures may have shifted."
                yield Fault(cause, mend, Cell(grid.name, row, beside))
    if len({bare_number(grid.value(*place)) for place in odd} - {None}) > 1:
        zeros = ([c for c in row_of if bare_number(grid.value(row, c)) == 0] for row, _ in places)
        if 2 * len(odd) >= len(places) > 2 and all(len(found) == 1 for found in zeros):
            cause = "Each row has a 0, but not under its own stop, so labels and figures disagree."
            mend = "Line the figures up with their labels, or clear the diagonal."
            yield Fault(cause, mend, Cell(grid.name, *odd[0]))
    last = max(row_of, default=0)
    short = [row for row, column in places if column != last and len(grid.rows[row]) <= last]
    for row in short if grid.separator and 3 * len(short) < len(places) else ():
        cause = "This row is shorter than the others, so its figures may have shifted."
        yield Fault(cause, mend, Cell(grid.name, row, len(grid.rows[row])))


def _unlabelled_lines(axis: Axis, other: Axis) -> Iterator[tuple[Cell, str, bool]]:
    """Yield each line of figures that touches the matrix with no label, and whether it has gaps."""
    for line in (axis.lines[0] - 1, axis.lines[-1] + 1):
        filled = [across for across in other.lines if is_entry(axis.value(line, across))]
        texts = [label_text(axis.value(line, across)) for across in filled]
        are_labels = is_counting(texts) or texts == [other.labels[a].text for a in filled]
        is_bare = line > other.label_line and not label_text(axis.value(line, axis.label_line))
        has_legs = any(bare_number(axis.value(line, across)) for across in filled)
        if is_bare and has_legs and not are_labels and not axis.sums_up(line, other.lines):
            yield axis.cell(line, filled[0]), axis.noun, len(filled) < len(other.lines)


def _check_edges(rows: Axis, columns: Axis, table: Table) -> None:
    """Refuse what may be a stop without its labels, or a row that has shifted."""
    for axis, other in ((rows, columns), (columns, rows)):
        line = axis.lines[-1] + 1
        text = label_text(axis.value(line, axis.label_line))
        is_empty = not any(label_text(axis.value(line, across)) for across in other.lines)
        is_name = len(text.split()) < 4 and not _PLACEHOLDER.fullmatch(name_key(text))
        if is_empty and is_name and not (is_summary(text) or topic_of(text) or axis.known.stops):
            label = Label(text, name_key(text), axis.cell(line, axis.label_line))
            table.checks.append(left_out(label, axis.noun, "a note"))
    unlabelled = [*_unlabelled_lines(rows, columns), *_unlabelled_lines(columns, rows)]
    for cell, noun, is_partial in unlabelled:
        if len({noun for _, noun, _ in unlabelled}) == 2:
            cause = f"This {noun} has figures but no label."
            table.problems.append(Fault(cause, "Name its stop, or clear it.", cell))
        elif noun == "column" and is_partial and rows.grid.separator:
            cause = "This row has more figures than there are stops, so they may have shifted."
            mend = 'Remove the extra one. A number with a comma needs quotes, as in "12,5".'
            table.problems.append(Fault(cause, mend, cell))
        else:
            message = f"The {noun} of figures next to the matrix has no label, so it wasn't read."
            table.checks.append(Check("unlabelled-figures", message, cell, caveat=message))
