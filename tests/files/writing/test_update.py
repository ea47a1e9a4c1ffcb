import zlib
from xml.etree.ElementTree import Element
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import openpyxl
import pytest

from tests.files.writing.samples import (
    MACRO_BOOK,
    add_calc_chain,
    bare_workbook,
    result_sheet,
    results,
    rewrite,
    rich_workbook,
    without_rels_default,
    zipped,
)
from tests.files.writing.soundness import assert_sound, parts
from xlpy.errors import InputError
from xlpy.files.writing import can_update, check_writable, update_workbook, write_workbook
from xlpy.files.writing.markup import whole_number
from xlpy.sheets.layout import Report, Sheet

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported:UserWarning")

BOOK = "xl/workbook.xml"
SHARED = {BOOK, "xl/_rels/workbook.xml.rels", "[Content_Types].xml", "xl/styles.xml"}
STRINGS = "xl/sharedStrings.xml"
PROPERTIES = "docProps/app.xml"


def update(path, report=None):
    update_workbook(report or results(), path, path)
    assert_sound(path)
    return path


@pytest.fixture
def rich(tmp_path):
    return rich_workbook(tmp_path / "rich.xlsx")


@pytest.mark.parametrize("suffix", [".xlsx", ".xlsm"])
def test_the_planners_parts_come_through_byte_for_byte(tmp_path, suffix):
    path = rich_workbook(tmp_path / f"rich{suffix}")
    before = parts(path)
    after = parts(update(update(path), results(99)))
    for name in before.keys() - SHARED - {STRINGS, PROPERTIES}:
        assert after[name] == before[name].replace(b' tabSelected="1"', b""), name
    assert before[STRINGS].partition(b"<si>")[2].removesuffix(b"</sst>") in after[STRINGS]
    assert ("xl/vbaProject.bin" in after) == (suffix == ".xlsm")


def test_their_values_formats_and_names_mean_what_they_did(rich):
    book = openpyxl.load_workbook(update(rich), data_only=True)
    tabs = ["Costs & notes", "Private", "Chart1", "Last", "Comparison", "Fuel"]
    assert (book.sheetnames, book.active.title) == (tabs, "Comparison")
    assert book.active.sheet_view.tabSelected
    costs = book["Costs & notes"]
    assert (costs["A4"].value, costs["C1"].value) == (60, "Mind the bridge")
    assert (costs["A4"].number_format, costs["A4"].font.i) == ("#,##0.000 [$฿-41E]", True)
    assert book.defined_names["Total"].value == "'Costs & notes'!$A$4"
    assert list(book["Last"].defined_names) == ["Rate"]
    assert book["Private"].sheet_state == "hidden"
    fuel = book["Fuel"]
    assert (fuel["A2"].value, fuel["B4"].value) == ("Depot", 14.5)
    assert fuel["B4"].number_format == '0.0 "L"'
    assert fuel.conditional_formatting["B2:B3"][0].dxf.fill.bgColor.rgb == "FFFBE3B8"


def test_the_source_is_untouched_when_the_output_is_another_file(rich, tmp_path):
    before = rich.read_bytes()
    update_workbook(results(), rich, tmp_path / "out.xlsx")
    assert rich.read_bytes() == before


def test_nothing_piles_up_over_repeated_solves(rich):
    second = parts(update(update(rich)))
    assert parts(update(update(rich, results(7)))) == second


def test_new_parts_get_a_content_type_where_no_default_gives_one(rich):
    first = parts(update(without_rels_default(rich)))
    assert b'Extension="rels"' not in first["[Content_Types].xml"]
    # A sheet that loses its charts loses its .rels part, whose type must go too.
    assert len(parts(update(rich, Report([Sheet("Fuel")])))) < len(first)


def test_the_properties_keep_no_outdated_list_of_sheets_and_names(rich, tmp_path):
    rewrite(rich, PROPERTIES, "<Company>", "<Company>Acme")
    write_workbook(results(), new := tmp_path / "new.xlsx")
    for path in (update(rich), new):
        assert b"TitlesOfParts" not in parts(path)[PROPERTIES]
        assert b"HeadingPairs" not in parts(path)[PROPERTIES]
    assert b"<Company>Acme</Company>" in parts(rich)[PROPERTIES]


@pytest.mark.parametrize("properties", [{}, {PROPERTIES: b"<Properties"}], ids=["lost", "cut"])
def test_unreadable_properties_stay_as_they_are(rich, properties):
    others = {name: data for name, data in parts(rich).items() if name != PROPERTIES}
    update_workbook(results(), zipped(rich, others | properties), rich)
    assert parts(rich).get(PROPERTIES) == properties.get(PROPERTIES)
    assert openpyxl.load_workbook(rich).active.title == "Comparison"


def test_a_replaced_sheet_keeps_its_place_and_the_references_to_it(tmp_path):
    path = tmp_path / "trip.xlsx"
    write_workbook(results(), path)
    book = openpyxl.load_workbook(path)
    book.create_sheet("Mine", 1)["A1"] = "=Fuel!B2*2"
    book["Fuel"].defined_names.add(
        openpyxl.workbook.defined_name.DefinedName("Litres", attr_text="Fuel!$B$2")
    )
    book["Fuel"].sheet_properties.codeName = "Sheet9"
    book["Fuel"].sheet_state = "hidden"
    book.calculation.fullCalcOnLoad = False
    book.save(path)
    plain = Sheet("Fuel", fit_width=False)
    plain.put(1, 1, [[50]])
    book = openpyxl.load_workbook(update(path, Report([plain])))
    assert book.sheetnames == ["Comparison", "Mine", "Fuel"]
    assert (book["Mine"]["A1"].value, book["Fuel"]["B2"].value) == ("=Fuel!B2*2", 50)
    assert b'fullCalcOnLoad="1"' in parts(path)[BOOK]
    assert set(book["Fuel"].defined_names) == {"Litres", "xlpy_sheet"}
    assert set(book["Comparison"].defined_names) == {"solver_opt", "xlpy_sheet"}
    assert not book["Fuel"].print_area
    assert (book["Fuel"].sheet_properties.codeName, book["Fuel"].sheet_state) == (
        "Sheet9",
        "hidden",
    )


def test_a_hidden_sheet_is_shown_to_end_on_it(rich):
    update(rich, Report([], active="Private"))
    assert openpyxl.load_workbook(rich).active.title == "Private"


def test_the_calculation_chain_stays_until_it_might_name_a_lost_formula(rich):
    add_calc_chain(rich, [(1, "A4")])
    assert "xl/calcChain.xml" in parts(update(rich))
    rewrite(rich, "xl/calcChain.xml", "</", '<c r="B4" i="6"/></')
    assert_sound(rich)
    assert "xl/calcChain.xml" not in parts(update(rich, Report([Sheet("Fuel")])))


def test_a_picture_that_a_result_sheet_shares_with_theirs_stays(rich):
    update(rich)
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/image"
    link = f'<Relationship Id="p" Type="{kind}" Target="../media/image1.png"/>'
    rewrite(rich, "xl/drawings/_rels/drawing3.xml.rels", "</Rel", f"{link}</Rel")
    assert "xl/media/image1.png" in parts(update(rich))


@pytest.mark.parametrize("name", ["Last", "LAST", "Chart1"])
def test_a_sheet_of_theirs_is_never_replaced(rich, name):
    before = rich.read_bytes()
    with pytest.raises(InputError, match="is yours"):
        update(rich, Report([result_sheet(name)]))
    assert rich.read_bytes() == before


def test_a_renamed_result_sheet_is_theirs(rich):
    rewrite(update(rich), BOOK, '<sheet name="Fuel"', '<sheet name="March"')
    with pytest.raises(InputError, match='"March" is yours'):
        update(rich, Report([Sheet("March")]))


def test_an_input_sheet_replaces_nothing(rich):
    with pytest.raises(InputError, match="Rename"):
        update(update(rich), Report([Sheet("Fuel", is_result=False)]))


def test_notes_on_a_result_sheet_are_not_wiped_out(tmp_path):
    path = tmp_path / "trip.xlsx"
    write_workbook(results(), path)
    book = openpyxl.load_workbook(path)
    book["Fuel"]["B2"].comment = openpyxl.comments.Comment("Too much?", "Planner")
    book.save(path)
    with pytest.raises(InputError, match='"Fuel" has notes'):
        update(path)
    update_workbook(results(), path, tmp_path / "copy.xlsx")
    assert_sound(tmp_path / "copy.xlsx")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le"])
def test_a_bare_workbook_with_prefixes_takes_results(tmp_path, encoding):
    view = '<x:sheetViews><x:sheetView tabSelected="true" workbookViewId="0"/></x:sheetViews>'
    cells = "<x:sheetData><x:row><x:c><x:v>5</x:v></x:c></x:row></x:sheetData>"
    path = update(update(bare_workbook(tmp_path / "sdk.xlsx", view + cells, encoding)))
    book = openpyxl.load_workbook(path)
    assert (book["Data"]["A1"].value, book["Data"]["A1"].font.b) == (5, False)
    assert (book["Fuel"]["A1"].value, book["Fuel"]["A1"].font.b) == ("Stop", True)


def test_strings_are_added_to_a_prefixed_table_before_its_extensions(tmp_path):
    path = update(bare_workbook(tmp_path / "sdk.xlsx"), Report([Sheet("Fuel")]))
    table = (
        '<x:sst count="2" uniqueCount="2" '
        'xmlns:x="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        "<x:si/><x:si><x:t>Depot</x:t></x:si><x:extLst/></x:sst>"
    )
    update(zipped(path, parts(path) | {STRINGS: table}))
    assert [cell.value for cell in openpyxl.load_workbook(path)["Fuel"]["A"][:3]] == [
        *("Stop", "Depot", "007")
    ]
    assert parts(path)[STRINGS].count(b"Depot") == 1


def test_protection_and_ignorable_namespaces_stay(rich):
    ignorable = (
        'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" mc:Ignorable="x15" '
        'xmlns:x15="http://schemas.microsoft.com/office/spreadsheetml/2010/11/main"'
    )
    rewrite(rich, BOOK, "<workbook ", f"<workbook {ignorable} ")
    rewrite(rich, BOOK, "<bookViews>", '<workbookProtection lockStructure="1"/><bookViews>')
    assert ignorable.encode() in parts(update(rich))[BOOK]
    assert openpyxl.load_workbook(rich).security.lockStructure


def test_a_workbook_at_excels_limit_of_formats_is_refused(rich):
    rewrite(rich, "xl/styles.xml", "</cellXfs>", "<xf/>" * 65_490 + "</cellXfs>")
    with pytest.raises(InputError, match="so many cell formats"):
        update(rich)


def test_macros_need_an_xlsm(tmp_path):
    with pytest.raises(InputError, match=r"macros.*out\.xlsm"):
        check_writable(tmp_path / "out.xlsx", MACRO_BOOK)
    update_workbook(results(), MACRO_BOOK, tmp_path / "out.xlsm")
    assert_sound(tmp_path / "out.xlsm")
    vba = "xl/vbaProject.bin"
    assert parts(tmp_path / "out.xlsm")[vba] == parts(MACRO_BOOK)[vba]


def test_the_content_type_follows_the_suffix(rich, tmp_path):
    rewrite(rich, "[Content_Types].xml", "sheet.main", "template.main")
    for name, kind in (("a.XLSM", b"macroEnabled.main"), ("a.xlsx", b"ml.sheet.main")):
        update_workbook(results(), rich, tmp_path / name)
        assert kind in parts(tmp_path / name)["[Content_Types].xml"]


def test_what_can_be_updated_is_judged_by_content(rich, tmp_path):
    assert can_update(rich.rename(tmp_path / "misnamed.xls"))
    (tmp_path / "text.xlsx").write_text("a,b")
    zipped(tmp_path / "ods.xlsx", {"mimetype": "application/vnd.oasis.opendocument.spreadsheet"})
    rewrite(bare_workbook(tmp_path / "binary.xlsx"), "[Content_Types].xml", "main+xml", "binary")
    rewrite(bare_workbook(tmp_path / "cut.xlsx"), BOOK, "</x:workbook>", "")
    strict = ("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml")
    rewrite(bare_workbook(tmp_path / "strict.xlsx"), BOOK, *strict)
    for name in ("text", "ods", "binary", "cut", "strict", "missing"):
        assert not can_update(tmp_path / f"{name}.xlsx")
    with pytest.raises(InputError, match="can't add sheets to a file of this format"):
        check_writable(tmp_path / "strict.xlsx", tmp_path / "strict.xlsx")


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        ("xl/styles.xml", "</fonts>", ""),
        ("xl/styles.xml", 'numFmtId="0"', 'numFmtId="none"'),
        (BOOK, 'sheetId="1"', 'sheetId="one"'),
        (BOOK, ' r:id="rId1"', ""),
        (STRINGS, "</sst>", ""),
    ],
)
def test_a_damaged_workbook_is_refused_and_left_alone(rich, part, old, new):
    before = rewrite(rich, part, old, new).read_bytes()
    with pytest.raises(InputError, match=r"rich\.xlsx: xlpy can't add sheets"):
        update(rich)
    assert rich.read_bytes() == before


@pytest.mark.parametrize("method", [ZIP_STORED, ZIP_DEFLATED])
def test_a_large_part_is_copied_unless_its_checksum_is_wrong(rich, method):
    data = b"0123456789" * 200_000
    with ZipFile(rich, "a", method) as archive:
        archive.writestr("customXml/large.xml", data)
    sound = rich.read_bytes()
    update_workbook(results(), rich, rich)
    assert parts(rich)["customXml/large.xml"] == data
    rich.write_bytes(sound.replace(zlib.crc32(data).to_bytes(4, "little"), b"oops"))
    with pytest.raises(InputError, match="Bad CRC"):
        update_workbook(results(), rich, rich)


@pytest.mark.parametrize(
    ("kind", "what", "is_copied"), [("ctrlProp", "a button", True), ("slicer", "a slicer", False)]
)
def test_a_control_on_a_result_sheet_is_not_wiped_out(tmp_path, kind, what, is_copied):
    path, copy = tmp_path / "trip.xlsx", tmp_path / "copy.xlsx"
    write_workbook(results(), path)
    link = f'<Relationship Id="k" Type="http://example.org/{kind}" Target="../{kind}.xml"/>'
    rewrite(path, "xl/worksheets/_rels/sheet2.xml.rels", "</Rel", f"{link}</Rel")
    for output in (path,) if is_copied else (path, copy):
        with pytest.raises(InputError, match=f'"Fuel" has {what}'):
            update_workbook(results(), path, output)
    if is_copied:
        update_workbook(results(), path, copy)
        assert_sound(copy)


def test_a_blank_attribute_counts_as_a_missing_one():
    assert whole_number(Element("workbookView", activeTab=""), "activeTab") == 0
