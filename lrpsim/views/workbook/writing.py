"""Write sheets into an Excel file."""

import io
import textwrap
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import xlsxwriter

from lrpsim.version import __version__
from lrpsim.views.cells import Row, cell_text
from lrpsim.views.colours import route_colour
from lrpsim.views.formatting import printable
from lrpsim.views.section import Section
from lrpsim.views.workbook.numbers import Number, sheet_value, with_intervals_split
from lrpsim.views.workbook.sheets import Chart, Listing, Page, Sheet
from scenarios.files.documents import VERSIONS
from scenarios.files.output import replacing

MOST_ROWS = 1_048_576
"""The rows of a sheet in Excel, with the header."""

_FORMAT = "lrpsim-workbook"
_CREATED = datetime(2000, 1, 1, tzinfo=UTC)  # fixed, so that the same results give the same file
_HEADER = {"bold": True, "bg_color": "#e2e8f0", "bottom": 1, "text_wrap": True}
_INDENTED = {"align": "left", "indent": 1}  # so that a text does not touch the number to its left
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15},
    "heading": {"bold": True, "font_size": 12},
    "header": _HEADER | _INDENTED,
    "number header": _HEADER | {"align": "right"},
    "text": _INDENTED,
    "wrapped": _INDENTED | {"text_wrap": True},
    "among numbers": {"align": "right"},
}
_NARROWEST = 11  # a column, in characters
_WIDEST = 70
_MARGIN = 3  # of a column, in characters. It leaves room for an indent or for bold letters.
_PAGE_WIDTH = 90  # the least room for a page's sentences, in characters
_PROBED_ROWS = 200  # that decide the width of a column
_LINE_HEIGHT = 15  # points


def write_workbook(path: Path, sheets: Sequence[Sheet]) -> None:
    """Write the sheets in the units that are being shown. Raises InputError if the file cannot be written."""
    content = workbook_bytes(sheets)
    with replacing(path) as draft:
        draft.write_bytes(content)


def workbook_bytes(sheets: Sequence[Sheet]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"comments": f"Made with lrpsim {__version__}", "created": _CREATED})
        book.set_custom_property("format", _FORMAT)
        book.set_custom_property("version", VERSIONS[_FORMAT])
        for sheet in sheets:
            writer = _SheetWriter(book, sheet.name)
            if isinstance(sheet, Page):
                writer.write_page(sheet)
            else:
                writer.write_listing(sheet)
    return content.getvalue()


class _SheetWriter:
    """Fills one sheet from the top. `row` is the next free row."""

    def __init__(self, book: Any, name: str) -> None:
        self.book = book
        self.sheet = book.add_worksheet(name)
        self.row = 0
        self.widths: list[int] = []
        self.styles = {name: book.add_format(style | {"valign": "top"}) for name, style in _STYLES.items()}
        self.sheet.freeze_panes(1, 0)
        self.sheet.repeat_rows(0)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)

    def write_page(self, page: Page) -> None:
        sections = [with_intervals_split(section) for section in page.sections]
        self.sheet.hide_gridlines(2)
        self._set_widths(sections, _PAGE_WIDTH)
        self._write_text(0, page.title, "title")
        self.sheet.set_row(0, 24)
        self.row = 2
        for original, section in zip(page.sections, sections, strict=True):
            self._write_text(0, section.title, "heading")
            self.row += 1
            self._write_table(section, "wrapped")
            if page.chart and page.chart.section is original:
                self._draw(page.chart, first_row=self.row - len(section.rows))
            for sentence in section.text:
                self._write_sentence(sentence)
            self.row += 1

    def write_listing(self, listing: Listing) -> None:
        table = with_intervals_split(listing.table)
        if len(table.rows) >= MOST_ROWS:
            reason = f"This table has {len(table.rows):,} rows, which is more than a sheet in Excel can hold."
            self._write_text(0, f"{reason} You find it in the file {listing.csv}.", "text")
            return
        self._set_widths([table], 0)
        self._write_table(table, "text")
        self.sheet.autofilter(0, 0, len(table.rows), len(table.header) - 1)
        if table.text:  # in a box, so that the sheet's cells stay one plain table
            text = "\n\n".join(map(printable, table.text))
            size = {"width": 440, "height": 60 + 18 * (len(text) // 55 + 2 * len(table.text))}
            self.sheet.insert_textbox(1, len(table.header) + 1, text, size)

    def _set_widths(self, sections: Sequence[Section], least_total: int) -> None:
        """Make each column as wide as its cells, and add room on the right up to a total width."""
        widths: dict[int, int] = {}
        for section in sections:
            texts = [tuple(map(cell_text, row)) for row in section.rows[:_PROBED_ROWS]]
            longest_words = tuple(max(name.split(), key=len, default="") for name in section.header)
            for row in (longest_words, *texts):
                for column, text in enumerate(row):
                    widths[column] = min(_WIDEST, max(widths.get(column, _NARROWEST), len(text) + 7))
        self.widths = list(widths.values())
        if sum(self.widths) < least_total:
            self.widths.append(least_total - sum(self.widths))
        for column, width in enumerate(self.widths):
            self.sheet.set_column(column, column, width)

    def _write_table(self, section: Section, text_style: str) -> None:
        probed = zip(*section.rows[:_PROBED_ROWS], strict=False)
        has_numbers = [any(isinstance(sheet_value(cell), Number) for cell in column) for column in probed]
        if section.header and section.rows:
            self._fit_height(section.header, self.widths)
            for column, name in enumerate(section.header):
                self._write_text(column, name, "number header" if has_numbers[column] else "header")
            self.row += 1
        styles = {column: "among numbers" for column, is_numeric in enumerate(has_numbers) if is_numeric}
        for row in section.rows:
            if text_style == "wrapped":
                self._fit_height(list(map(cell_text, row)), self.widths)
            self._write_row(row, text_style, styles)

    def _fit_height(self, texts: Sequence[str], widths: Sequence[int]) -> None:
        """Make room for wrapped texts. Spreadsheets do not always fit a row's height by themselves."""
        lines = (len(textwrap.wrap(text, width - _MARGIN)) for text, width in zip(texts, widths, strict=False))
        self.sheet.set_row(self.row, _LINE_HEIGHT * max(1, *lines))

    def _write_row(self, row: Row, text_style: str, styles_by_column: Mapping[int, str]) -> None:
        for column, value in enumerate(map(sheet_value, row)):
            if isinstance(value, Number):
                if value.format not in self.styles:
                    self.styles[value.format] = self.book.add_format({"num_format": value.format, "valign": "top"})
                self.sheet.write_number(self.row, column, value.value, self.styles[value.format])
            elif value:
                self._write_text(column, value, styles_by_column.get(column, text_style))
        self.row += 1

    def _write_sentence(self, sentence: str) -> None:
        """Write a sentence across all columns."""
        if len(self.widths) > 1:
            self.sheet.merge_range(self.row, 0, self.row, len(self.widths) - 1, "")
        self._fit_height([sentence], [sum(self.widths)])
        self._write_text(0, sentence, "wrapped")
        self.row += 1

    def _write_text(self, column: int, text: str, style: str) -> None:
        """Write a text that is never taken for a formula, a link or markup."""
        text = printable(text)
        if text.startswith("<r>"):  # XlsxWriter would pass it on as its own markup, unless it comes in pieces
            self.sheet.write_rich_string(self.row, column, "<", "r", text[2:], self.styles[style])
        else:
            self.sheet.write_string(self.row, column, text, self.styles[style])

    def _draw(self, chart: Chart, first_row: int) -> None:
        """Draw a chart to the right of the page."""
        name = self.sheet.get_name()
        last_row = first_row + chart.rows - 1
        has_layers = len(chart.columns) > 1
        drawing = self.book.add_chart({"type": "bar", "subtype": "stacked"} if has_layers else {"type": "bar"})
        for number, column in enumerate(chart.columns, 1):
            series = {
                "name": [name, first_row - 1, column],
                "categories": [name, first_row, 0, last_row, 0],
                "values": [name, first_row, column, last_row, column],
                "fill": {"color": route_colour(number)},
                "data_labels": {"value": not has_layers},
                "gap": 60,
            }
            drawing.add_series(series)
        drawing.set_title({"name": chart.title, "name_font": {"size": 12}})
        drawing.set_legend({"position": "bottom"} if has_layers else {"none": True})
        drawing.set_x_axis({"min": 0, "num_format": "#,##0"})
        drawing.set_y_axis({"reverse": True})
        drawing.set_size({"width": 560, "height": max(300, 110 + 28 * chart.rows)})
        self.sheet.insert_chart(2, len(self.widths) + 1, drawing)
