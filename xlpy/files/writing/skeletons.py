"""A sheet's skeleton is its XML before and after the cells: view, columns, rules and page setup."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from xlpy.cells import Area, Range, address
from xlpy.files.writing.markup import DECLARATION, LINKS, MAIN, encode, escape
from xlpy.files.writing.styles import Styles, rgb
from xlpy.sheets.layout import DropDown, Sheet, runs

_LONGEST_LIST = 255
_PIXELS_PER_DIGIT, _PADDING_PIXELS = 7, 5
_MARGINS = '<pageMargins left="0.5" right="0.5" top="0.6" bottom="0.7" header="0.3" footer="0.3"/>'
_FOOTER = f"<headerFooter><oddFooter>{escape('&L&9&A&R&9&P / &N')}</oddFooter></headerFooter>"
# Excel would offer to turn a stop named 007 into 7.
_TEXT_IS_MEANT = (
    '<ignoredErrors><ignoredError sqref="A1:XFD1048576" numberStoredAsText="1"/></ignoredErrors>'
)
_A4 = 9


def column_pixels(width: float) -> int:
    """Return how wide a column of so many characters is, in the default font."""
    if width < 1:
        return int(width * (_PIXELS_PER_DIGIT + _PADDING_PIXELS) + 0.5)
    return int(width * _PIXELS_PER_DIGIT + 0.5) + _PADDING_PIXELS


def head(sheet: Sheet, area: Area, code_name: bytes, *, is_selected: bool) -> bytes:
    """Return what stands before the cells. ``code_name`` is that attribute, or nothing."""
    tab = f"<tabColor {rgb(sheet.tab_color)}/>" if sheet.tab_color else ""
    fit = '<pageSetUpPr fitToPage="1"/>' * sheet.fit_width
    view = ' showGridLines="0"' * (not sheet.gridlines) + ' tabSelected="1"' * is_selected
    parts = (
        f'<worksheet xmlns="{MAIN}" xmlns:r="{LINKS}"><sheetPr>{tab}{fit}</sheetPr>',
        f'<dimension ref="{area}"/><sheetViews><sheetView{view} workbookViewId="0">',
        _panes(*sheet.freeze),
        '</sheetView></sheetViews><sheetFormatPr defaultRowHeight="15"/>',
        f"<cols>{''.join(_columns(sheet))}</cols>" if sheet.widths else "",
        "<sheetData>",
    )
    return DECLARATION + "".join(parts).encode().replace(b"<sheetPr", b"<sheetPr" + code_name, 1)


def tail(sheet: Sheet, styles: Styles, drawing: str | None) -> bytes:
    """Return what stands after the cells. ``drawing`` is the id of the link to one."""
    fit = ' fitToHeight="0"' * sheet.fit_width
    orientation = "landscape" if sheet.landscape else "portrait"
    parts = (
        "</sheetData>",
        _counted("mergeCells", _merges(sheet)),
        *_highlights(sheet, styles),
        _counted("dataValidations", list(map(_drop_down, sheet.drop_downs))),
        f'{_MARGINS}<pageSetup paperSize="{_A4}"{fit} orientation="{orientation}"/>{_FOOTER}',
        _TEXT_IS_MEANT * sheet.is_result,
        f'<drawing r:id="{escape(drawing, True)}"/>' if drawing else "",
        "</worksheet>",
    )
    return "".join(parts).encode()


def _counted(tag: str, entries: list[str]) -> str:
    return f'<{tag} count="{len(entries)}">{"".join(entries)}</{tag}>' if entries else ""


def _merges(sheet: Sheet) -> list[str]:
    areas = [area for area in sheet.merges if area.shape != (1, 1)]
    cells = [cell for area in areas for cell in Range(sheet.name, area).cells()]
    if len(set(cells)) < len(cells):
        raise ValueError(f"Excel refuses merged cells that overlap, as on {sheet.name}")
    return [f'<mergeCell ref="{area}"/>' for area in areas]


def _panes(rows: int, columns: int) -> str:
    if not (rows or columns):
        return ""
    split = f' xSplit="{columns}"' * bool(columns) + f' ySplit="{rows}"' * bool(rows)
    active = ("bottom" if rows else "top") + ("Right" if columns else "Left")
    others = {"topRight": address(0, columns), "bottomLeft": address(rows, 0)}
    selections = (
        f'<selection pane="{pane}" activeCell="{cell}" sqref="{cell}"/>'
        for pane, cell in (others.items() if rows and columns else ())
    )
    return (
        f'<pane{split} topLeftCell="{address(rows, columns)}" activePane="{active}" '
        f'state="frozen"/>{"".join(selections)}<selection pane="{active}"/>'
    )


def _columns(sheet: Sheet) -> Iterator[str]:
    pixels = {column: column_pixels(width) for column, width in sheet.widths.items()}
    for first, count, size in runs(pixels):
        # A file counts in 256ths of a digit.
        width = int(size / _PIXELS_PER_DIGIT * 256) / 256
        yield f'<col min="{first + 1}" max="{first + count}" width="{width:.16g}" customWidth="1"/>'


def _highlights(sheet: Sheet, styles: Styles) -> Iterator[str]:
    rules = defaultdict(list)
    for priority, rule in enumerate(sheet.highlights, 1):
        rules[rule.area].append(
            f'<cfRule type="expression" dxfId="{styles.highlight(rule)}" priority="{priority}">'
            f"<formula>{escape(encode(rule.formula.removeprefix('=')))}</formula></cfRule>"
        )
    for area, own in rules.items():
        yield f'<conditionalFormatting sqref="{area}">{"".join(own)}</conditionalFormatting>'


def _drop_down(drop_down: DropDown) -> str:
    choices = drop_down.choices
    if isinstance(choices, str):
        source = choices.removeprefix("=")
    else:
        words = [encode(word).replace('"', '""') for word in choices]
        if len(",".join(words)) > _LONGEST_LIST or any("," in word for word in words):
            raise ValueError(f"Excel can take these choices only from cells: {choices}")
        source = f'"{",".join(words)}"'
    strict = ' showErrorMessage="1"' * drop_down.strict
    return (
        f'<dataValidation type="list" allowBlank="1" showInputMessage="1"{strict} '
        f'sqref="{drop_down.area}"><formula1>{escape(source)}</formula1></dataValidation>'
    )
