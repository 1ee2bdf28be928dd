"""The kinds of table, and the usual spellings of their headers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from scenarios import limits


class Layout(NamedTuple):
    """`fields` lists each field's spellings, the most telling first, in the form that `plain` gives."""

    name: str
    sheets: str
    fields: Mapping[str, str]
    most_rows: int
    array_columns: tuple[str, ...] = ()


_CUSTOMER = (
    "customerid customerno customernr customernumber customercode custid custno clientid clientno storeid accountid "
    "customer client store account customername clientname"
)
_DEPOT = (
    "depotid depotno depotcode siteid warehouseid facilityid depot site warehouse facility hub dc depotname sitename"
)
_PLACE = {
    "x": "x xcoord xcoordinate coordx xpos posx easting",
    "y": "y ycoord ycoordinate coordy ypos posy northing",
    "lat": "lat latitude latdeg",
    "lon": "lon lng long longitude londeg",
}
_MEAN = "meandemand demandmean dailydemand expecteddemand avgdemand averagedemand average avg"
_QUANTITY = "quantity qty orderquantity orderqty units volume amount weight pallets"

CUSTOMERS = Layout(
    "customers",
    "customers customer clients stores demand demands",
    {
        "id": f"id {_CUSTOMER} no nr number code name",
        **_PLACE,
        "demand": f"demand mean {_MEAN} {_QUANTITY}",
        "sd": "sd std stdev stddev standarddeviation sigma demandsd sddemand demandstd demandstdev demandstddev",
        "low": "low min minimum demandlow lowdemand demandmin mindemand",
        "likely": "likely mostlikely mode demandlikely likelydemand",
        "high": "high max maximum demandhigh highdemand demandmax maxdemand",
        "distribution": "distribution demandkind demandtype dist",
        "observed": "observed observedvalues observations",
        "earliest": "earliest windowstart twstart readytime opens",
        "latest": "latest windowend twend duetime closes",
        "service_time": "servicetime serviceduration unloadingtime",
    },
    limits.CUSTOMERS,
    ("x", "y", "demand"),
)
DEPOTS = Layout(
    "depots",
    "depots depot sites candidatesites candidates warehouses facilities",
    {
        "id": f"id {_DEPOT} no nr number code name",
        **_PLACE,
        "capacity": "capacity size cap depotcapacity maxcapacity throughput",
        "cost": "cost openingcost fixedcost costs openingcosts fixedcosts setupcost dailycost rent",
        "unit_cost": "unitcost costperunit variablecost handlingcost",
    },
    limits.DEPOTS * limits.SIZES_PER_DEPOT,
    ("x", "y", "capacity", "cost"),
)
ORDERS = Layout(
    "orders",
    "orders orderhistory history",
    {
        "date": "date orderdate deliverydate day datum timestamp",
        "customer": f"{_CUSTOMER} id name",
        "quantity": f"{_QUANTITY} demand",
    },
    limits.ORDER_ROWS,
)
PLAN = Layout(
    "design",
    "design routes plan routeplan",
    {
        "depot": _DEPOT,
        "route": "route routeid routeno routenumber vehicle tour truck",
        "order": "order stop sequence seq position stopno stopnumber stoporder",
        "customer": f"{_CUSTOMER} id",
        "size": "size depotsize",
        "version": "formatversion",
    },
    limits.CUSTOMERS + limits.DEPOTS,
)
PAIRS = Layout(
    "matrix",
    "",
    {
        "from": "from origin fromid originid source start",
        "to": "to destination toid destinationid target dest end",
        "distances": "distance dist distances km distancekm miles length cost",
        "times": "time times duration traveltime minutes hours timemin seconds",
        "value": "value",
    },
    limits.MATRIX_NODES**2,
)
FIELDS = Counter(field for layout in (CUSTOMERS, DEPOTS, ORDERS, PLAN, PAIRS) for field in layout.fields)
"""How many kinds of table have each field."""


def plain(header: object) -> str:
    """A header without case, accents, punctuation and a unit in brackets."""
    text = re.sub(r"(?<=.)(\([^()]*\)|\[[^\[\]]*\])\s*$", "", str(header)[:200]).replace("#", "no")
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def match(row: Sequence[object], layout: Layout, named: Mapping[str, str]) -> dict[str, list[int]]:
    """For each field, the columns of `row` that could hold it, the likeliest first.

    `named` overrides the spellings. An empty name there means that no column holds the field.
    """
    found: dict[str, list[int]] = {}
    headers: dict[str, list[int]] = {}
    for column, cell in enumerate(row[: limits.COLUMNS]):
        headers.setdefault(plain(cell), []).append(column)
    for field in layout.fields:
        if named.get(field) and plain(named[field]) in headers:
            exact = [k for k in headers[plain(named[field])] if str(row[k]).strip() == named[field]]
            found[field] = exact or headers[plain(named[field])]
    taken = {column for columns in found.values() for column in columns}
    for field, spellings in layout.fields.items():
        columns = [column for word in spellings.split() for column in headers.get(word, []) if column not in taken]
        if columns and named.get(field) != "":
            found.setdefault(field, columns)
    return found
