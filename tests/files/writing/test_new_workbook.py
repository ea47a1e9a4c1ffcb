from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.chart import BarChart, ScatterChart, axis, chartspace, label, legend, series, title
from python_calamine import CalamineWorkbook

from tests.files.writing.samples import result_sheet, results
from tests.files.writing.soundness import assert_sound, parts
from xlpy.cells import Area
from xlpy.files.writing import write_workbook
from xlpy.files.writing.decimals import decimal_texts
from xlpy.sheets.layout import DropDown, Formula, Report, Sheet, Style

AWKWARD = ["=1+1", "007", "1e5", "nan", "{=A1}", "Go!A1", "https://example.org", '<r>&"</r>', " a "]
CODED = ["_x0041_", "_x0041\x01", "_x005F_x0041_", "a\x00\x07b", "a\r\nb\tc", "กรุงเทพ 🚚"]
CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"
DRAWING = "{http://schemas.openxmlformats.org/drawingml/2006/main}"


def written(folder, *sheets):
    path = folder / "new.xlsx"
    write_workbook(Report(list(sheets)), path)
    assert_sound(path)
    return path


def read_back(folder, rows):
    sheet = Sheet("Cells")
    sheet.put(0, 0, rows)
    with CalamineWorkbook.from_path(written(folder, sheet)) as book:
        return book.get_sheet_by_index(0).to_python(skip_empty_area=False)


def test_every_field_of_a_sheet_is_written(tmp_path):
    sheet = openpyxl.load_workbook(written(tmp_path, result_sheet()))["Fuel"]
    assert [cell.value for cell in sheet[2]] == ["Depot", 12.5, 3]
    assert [[cell.value for cell in row] for row in sheet["A6:B7"]] == [[1.5, None], [None, -2]]
    assert (sheet["B4"].value, sheet["B4"].number_format) == ("=SUM(B2:B3)", '0.0 "L"')
    assert (sheet["A1"].font.b, sheet["A1"].fill.fgColor.rgb) == (True, "FF1F3A5F")
    assert sheet["A2"].border.bottom.color.rgb == "FFD5DBE3"
    assert (sheet.freeze_panes, str(sheet.merged_cells)) == ("B2", "A10:C10")
    assert sheet.column_dimensions["A"].width == pytest.approx(20.71, abs=0.01)
    assert [sheet.row_dimensions[row].height for row in (1, 41)] == [30, 6]
    (rule,) = sheet.conditional_formatting["B2:B3"]
    assert (rule.formula, rule.dxf.fill.bgColor.rgb) == (["B2>10"], "FFFBE3B8")
    lists = [(v.formula1, v.showErrorMessage) for v in sheet.data_validations.dataValidation]
    assert lists == [('"optimal,paper"', True), ("$A$2:$A$3", False)]
    assert (sheet.print_area, sheet.print_title_rows) == ("'Fuel'!$A$1:$J$31", "$1:$1")
    page = sheet.page_setup
    assert (page.paperSize, page.orientation, page.fitToHeight) == (9, "landscape", 0)
    assert sheet.sheet_properties.tabColor.rgb == "FF2E8B6A"
    assert not sheet.sheet_view.showGridLines
    assert sheet.defined_names["solver_opt"].hidden


def test_only_result_sheets_are_marked(tmp_path):
    path = written(tmp_path, Sheet("Stops", is_result=False), Sheet('Bob\'s "fuel"'))
    book = openpyxl.load_workbook(path)
    assert book.defined_names["xlpy_format"].value == "1"
    assert not book["Stops"].defined_names
    assert book.worksheets[1].defined_names["xlpy_sheet"].value == '"Bob\'s ""fuel"""'


def test_styles_cover_each_other_field_by_field(tmp_path):
    sheet = Sheet("Layers")
    sheet.style(Area(0, 0, 1, 1), Style(bold=True, size=14, box="#111111", wrap=True))
    sheet.style(Area(1, 1, 2, 2), Style(bold=False, italic=True, underline=True, indent=2))
    cells = openpyxl.load_workbook(written(tmp_path, sheet)).active
    fonts = [cells[address].font for address in ("A1", "B2", "C3", "C1")]
    assert [(font.b, font.i, font.u, font.sz) for font in fonts] == [
        (True, False, None, 14),
        (False, True, "single", 14),
        (False, True, "single", 11),
        (False, False, None, 11),
    ]
    both = cells["B2"]
    assert (both.border.left.style, both.alignment.wrap_text) == ("thin", True)
    assert (both.alignment.horizontal, both.alignment.indent) == ("left", 2)


def test_text_stays_text(tmp_path):
    texts = AWKWARD + CODED
    assert read_back(tmp_path, [texts]) == [texts]


@settings(max_examples=30)
@given(st.lists(st.text("_x0aF\x01\r\n <&é", min_size=1), min_size=1))
def test_any_text_comes_back(tmp_path_factory, texts):
    assert read_back(tmp_path_factory.mktemp("text"), [texts]) == [texts]


def test_text_is_cut_to_what_a_cell_holds(tmp_path):
    assert read_back(tmp_path, [["a" * 40_000, "🚚" * 20_000]]) == [["a" * 32_767, "🚚" * 16_383]]


def test_numbers_come_back_to_the_last_bit(tmp_path):
    random = np.random.default_rng(0)
    numbers = random.normal(size=(40, 40)) * 10.0 ** random.integers(-300, 300, (40, 40))
    assert read_back(tmp_path, numbers) == numbers.tolist()
    scalars = [np.float64(0.1), np.int64(7), np.True_, 0, False]
    assert read_back(tmp_path, [scalars]) == [[0.1, 7, True, 0, False]]


def test_many_numbers_are_spelled_as_repr_does():
    random = np.random.default_rng(0)
    numbers = 10 ** random.uniform(-3, 17, 20_000)
    edges = np.concatenate([10.0 ** np.arange(-3, 18), 2.0 ** np.arange(-10, 60)])
    near = [np.nextafter(edges, toward) for toward in (0, np.inf)]
    odd = [0.0, -1.5, 5e-324, -2.2250738585072014e-308]
    numbers = np.concatenate([numbers, numbers.round(2), numbers.round(), edges, *near, odd])
    assert decimal_texts(numbers).tolist() == [repr(n).encode() for n in numbers.tolist()]


@pytest.mark.parametrize("is_covered", [False, True])
def test_a_large_matrix_is_written_like_its_rows_of_cells(tmp_path, is_covered):
    numbers = np.random.default_rng(0).uniform(0.001, 500, (110, 100))
    numbers[5, :4] = np.nan, np.inf, 12, 1e300
    files = []
    for values in (numbers, numbers.tolist()):
        sheet = Sheet("Matrix", heights={4: 30})
        sheet.put(1, 0, [["left", "under"]] * 115)
        sheet.put(3, 1, values, Style(number_format="0.00"))
        sheet.put(4, 100 if is_covered else 102, [["right", 1.5]])
        sheet.style(Area(7, 0, 9, 4), Style(bold=True))
        write_workbook(Report([sheet]), path := tmp_path / "new.xlsx")
        files.append(parts(path))
    assert files[0] == files[1]


def test_formulas_carry_their_values(tmp_path):
    values = [2.5, 0, "007", " a<b ", True, False, ""]
    formulas = [Formula('=IF(A2<1,"&")', value) for value in values]
    assert read_back(tmp_path, [[*formulas, 1]]) == [[*values, 1]]


def test_a_later_block_covers_an_earlier_one(tmp_path):
    sheet = Sheet("Cells")
    sheet.put(0, 0, np.ones((2, 2)))
    sheet.put(0, 1, [["x", "y"], [None]])
    values = openpyxl.load_workbook(written(tmp_path, sheet)).active.values
    assert list(values) == [(1, "x", "y"), (1, None, None)]


@pytest.mark.parametrize("name", AWKWARD)
def test_charts_cache_their_data_and_keep_text_as_text(tmp_path, name):
    content = parts(written(tmp_path, result_sheet(labels=("1", name))))
    columns, points = (ElementTree.fromstring(content[f"xl/charts/chart{n}.xml"]) for n in (1, 2))
    assert [v.text for v in columns.iter(f"{CHART}v")] == [name, "1", name, "12.5", "2"]
    assert columns.find(f".//{CHART}cat/{CHART}strRef") is not None
    assert [f.text for f in columns.iter(f"{CHART}f")] == ["Fuel!$A$2:$A$3", "Fuel!$B$2:$B$3"]
    assert [t.text for t in points.iter(f"{DRAWING}t")] == ["Map", "1", name, name]


def test_a_map_places_its_plot_and_labels(tmp_path):
    chart = ElementTree.fromstring(parts(written(tmp_path, result_sheet()))["xl/charts/chart2.xml"])
    layout = [entry.get("val") for entry in chart.find(f".//{CHART}plotArea/*/{CHART}manualLayout")]
    assert (layout[0], [*map(float, layout[3:])]) == ("inner", [0.1, 0.2, 0.8, 0.6])
    assert {position.get("val") for position in chart.iter(f"{CHART}dLblPos")} == {"t"}


def test_an_axis_without_a_number_format_shows_plain_numbers(tmp_path):
    chart = ElementTree.fromstring(parts(written(tmp_path, result_sheet()))["xl/charts/chart2.xml"])
    assert [entry.get("formatCode") for entry in chart.iter(f"{CHART}numFmt")] == ["0", "General"]


def test_a_charts_switches_stand_in_the_schemas_order(tmp_path):
    """openpyxl's classes are made from the schema."""
    kinds = {
        "chartSpace": chartspace.ChartSpace,
        "chart": chartspace.ChartContainer,
        "title": title.Title,
        "legend": legend.Legend,
        "barChart": BarChart,
        "scatterChart": ScatterChart,
        "ser": series.Series,
        "dLbls": label.DataLabelList,
        "dLbl": label.DataLabel,
        "catAx": axis.TextAxis,
        "valAx": axis.NumericAxis,
    }
    content, seen = parts(written(tmp_path, result_sheet())), set()
    for number in (1, 2):
        for element in ElementTree.fromstring(content[f"xl/charts/chart{number}.xml"]).iter():
            if kind := kinds.get(element.tag.removeprefix(CHART)):
                order = [CHART + name for name in kind.__elements__]
                places = [order.index(inner.tag) for inner in element if inner.tag in order]
                assert places == sorted(places), element.tag
                seen.add(kind)
    assert seen == set(kinds.values())


def test_control_characters_in_a_chart_become_spaces(tmp_path):
    content = parts(written(tmp_path, result_sheet(labels=("a", "b\x07c"))))
    assert b"<a:t>b c</a:t>" in content["xl/charts/chart2.xml"]


def test_choices_that_excel_would_split_are_refused(tmp_path):
    sheet = Sheet("Lists", drop_downs=[DropDown(Area(0, 0, 0, 0), ["Hue, Vietnam"])])
    with pytest.raises(ValueError, match="only from cells"):
        written(tmp_path, sheet)


def test_merged_cells_that_overlap_are_refused(tmp_path):
    with pytest.raises(ValueError, match="overlap"):
        written(tmp_path, Sheet("Merged", merges=[Area(0, 0, 0, 2), Area(0, 2, 1, 2)]))


def test_a_sheets_columns_panes_and_chart_anchors_are_as_xlsxwriter_has_them(tmp_path):
    sheet = result_sheet()
    sheet.widths |= {1: 0.5, 2: 11.37, 3: 11.37}
    sheet.heights[12], sheet.freeze = 17.3, (4, 1)
    with xlsxwriter.Workbook(tmp_path / "other.xlsx") as book:
        other = book.add_worksheet()
        other.freeze_panes(4, 1)
        other.set_row(12, 17.3)
        for column, width in sheet.widths.items():
            other.set_column(column, column, width)
        for chart in sheet.charts:
            (drawn := book.add_chart({"type": "column"})).add_series({"values": "=Sheet1!A1:A2"})
            drawn.set_size({"width": chart.width, "height": chart.height})
            other.insert_chart(chart.row, chart.column, drawn)

    def geometry(path):
        (found,) = openpyxl.load_workbook(path)
        columns = [(c.min, c.max, c.width) for c in found.column_dimensions.values()]
        corners = [(chart.anchor._from, chart.anchor.to) for chart in found._charts]
        return columns, found.sheet_view.pane, found.sheet_view.selection, corners

    assert geometry(written(tmp_path, sheet)) == geometry(tmp_path / "other.xlsx")


def test_the_same_report_gives_the_same_bytes(tmp_path, monkeypatch):
    write_workbook(results(), tmp_path / "a.xlsx")
    monkeypatch.setattr("time.time", lambda: 2e9)
    write_workbook(results(), tmp_path / "b.xlsx")
    assert (tmp_path / "a.xlsx").read_bytes() == (tmp_path / "b.xlsx").read_bytes()
