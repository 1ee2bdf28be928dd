"""What a workbook's sheets hold."""

from collections.abc import Sequence
from typing import NamedTuple

from lrpsim.views.section import Section

WORKBOOK = "results.xlsx"


class Chart(NamedTuple):
    """A bar chart of the first `rows` rows of a section. Each of the `columns` is one layer of the bars."""

    title: str
    section: Section
    rows: int
    columns: Sequence[int] = (1,)


class Page(NamedTuple):
    """A sheet to read, with its sections one below the other. The `chart` is of one of these sections."""

    name: str
    title: str
    sections: Sequence[Section]
    chart: Chart | None = None


class Listing(NamedTuple):
    """A sheet with one long table to sort and filter. The file `csv` has the same rows."""

    name: str
    table: Section
    csv: str


Sheet = Page | Listing
