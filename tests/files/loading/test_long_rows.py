"""Long rows are read in bulk, and must give what a parser gives cell by cell."""

import csv
import io
import random

import pytest

from xlpy.cells import address
from xlpy.files.loading import load_book
from xlpy.files.loading.limits import gather
from xlpy.files.loading.xlsx_cells import SheetReader, UnusualMarkupError
from xlpy.sheets.book import number_reader

STYLES = [number_reader(code) for code in ("General", "h:mm", "yyyy-mm-dd", '0 "min"')]
USUAL_CELLS = [
    "><v>{n}.5</v></c>",
    *(f' s="{style}"><v>{{n}}</v></c>' for style in range(len(STYLES))),
    ' t="s"><v>{bit}</v></c>',
    ' t="str"><v>{n},5 กม.</v></c>',
]
ODD_CELLS = [
    *USUAL_CELLS,
    None,
    ' s="1"/>',
    "><v>1E-3</v></c>",
    "><v></v></c>",
    "><f>A1*2</f><v>{n}</v></c>",
    "><f>A1*2</f></c>",
    ' t="e"><v>#N/A</v></c>',
    ' t="b"><v>{bit}</v></c>',
    ' t="str"><v>A &amp; B</v></c>',
    ' t="inlineStr"><is><t>x</t></is></c>',
]
ODD_FIELDS = ["", "x", "12,5", "1 h 5", "#N/A", "2031-05-06", 'a "b"', "a\nb", "ปากเซ"]


def sheet(cells):
    xml = f'<worksheet><sheetData><row r="1">{"".join(cells)}</row></sheetData></worksheet>'
    return io.BytesIO(xml.encode())


def typed_row(method, cells):
    rows = method(SheetReader(["12,5", ""], STYLES, from_1904=False), sheet(cells))
    return [(type(value), value) for value in gather("", rows, None).rows[0]]


@pytest.mark.parametrize("usual", USUAL_CELLS)
@pytest.mark.parametrize("odd_share", [0.01, 0.2])
def test_a_messy_row_is_scanned_as_it_is_parsed(usual, odd_share):
    chance = random.Random(usual)
    forms = [chance.choice(ODD_CELLS) if chance.random() < odd_share else usual for _ in range(720)]
    cells = [
        f'<c r="{address(0, n)}"' + form.format(n=n, bit=n % 2)
        for n, form in enumerate(forms)
        if form
    ]
    assert typed_row(SheetReader.scan, cells) == typed_row(SheetReader.parse, cells)


def test_an_entity_in_a_run_is_read_as_its_character():
    texts = ["A", "B", "C &amp; D", "E", "&#70;", "G"]
    cells = [f'<c r="{address(0, n)}" t="str"><v>{text}</v></c>' for n, text in enumerate(texts)]
    expected = ["A", "B", "C & D", "E", "F", "G"]
    assert typed_row(SheetReader.scan, cells) == [(str, text) for text in expected]


def test_cells_out_of_order_keep_their_columns():
    cells = [f'<c r="{address(0, n)}"><v>{n}</v></c>' for n in (0, 1, 3, 2, 4, 6, 5, 7)]
    assert typed_row(SheetReader.scan, cells) == [(float, n) for n in range(8)]


@pytest.mark.parametrize(
    "odd", ['<!-- <c r="K1"><v>1</v></c> -->', "<c><v>1</v></c>", '<c s="0" r="K1"><v>1</v></c>']
)
def test_unusual_markup_after_a_run_is_left_to_the_parser(odd):
    cells = [f'<c r="{address(0, n)}"><v>{n}</v></c>' for n in range(10)]
    with pytest.raises(UnusualMarkupError):
        typed_row(SheetReader.scan, [*cells, odd])


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_the_long_rows_of_a_text_file_hold_its_fields(tmp_path, line_end):
    chance = random.Random(1)
    rows = [[f"{n}.5" for n in range(250)], ["", *chance.choices(ODD_FIELDS, k=250), ""]]
    rows += [["long " * 60] * 250, [""] * 250, ["1"] * 249 + ["a\0b"]]
    rows.insert(-1, ["padding" * 240] * 250)
    with (tmp_path / "a.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator=line_end, quoting=csv.QUOTE_ALL).writerows(rows)
    book = load_book(tmp_path / "a.csv")
    for row, fields in zip(book.grid("a.csv").rows, rows, strict=True):
        expected = [field or None for field in fields[:-1]] + fields[-1:] if any(fields) else []
        assert list(row) == [row[n] for n in range(len(row))] == expected
        assert list(row[3:-2]) == expected[3:-2]
        assert not row or row[-1] == expected[-1]
    assert len(book.load_head("a.csv").rows) == len(rows)
