"""The long tables of several runs, one below the other."""

from collections.abc import Mapping, Sequence

from lrpsim.views.cells import Row
from lrpsim.views.section import Section
from lrpsim.views.workbook.sheets import Listing


def stacked(kind: str, listings: Mapping[str, Sequence[Listing]]) -> list[Listing]:
    """Join the runs' tables, which are given by each run's name. The first column has that name, under `kind`."""
    return [_joined(kind, dict(zip(listings, alike, strict=True))) for alike in zip(*listings.values(), strict=True)]


def _joined(kind: str, listings: Mapping[str, Listing]) -> Listing:
    """Join the same table of several runs. A column that only some of them have is blank for the others."""
    first = next(iter(listings.values()))
    header = tuple(dict.fromkeys(name for listing in listings.values() for name in listing.table.header))
    rows: list[Row] = []
    for run, listing in listings.items():
        for row in listing.table.rows:
            cells = dict(zip(listing.table.header, row, strict=True))
            rows.append((run, *map(cells.get, header)))
    shared = [line for line in first.table.text if all(line in one.table.text for one in listings.values())]
    own = [f"{name}: {line}" for name, one in listings.items() for line in one.table.text if line not in shared]
    table = Section(first.table.title, (kind, *header), rows, (*shared, *own))
    return Listing(first.name, table, f"{first.csv} in each {kind}'s folder")
