"""The kinds of table, and the usual spellings of their headers."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from types import MappingProxyType
from typing import Any, NamedTuple

from scenarios import limits
from scenarios.errors import InputError
from scenarios.files.tables import languages
from scenarios.files.tables.units import PICKUP_FIELDS


class Layout(NamedTuple):
    """`fields` lists each field's spellings, the most telling first, in the form that `plain` gives.

    `loosely` has further ones, which count only for a column whose cells suit the field. `own` are the columns that
    lrpsim itself writes and does not read back. A field without spellings is found by its unit or its cells.
    """

    name: str
    sheets: str
    fields: Mapping[str, str]
    most_rows: int
    array_columns: tuple[str, ...] = ()
    loosely: Mapping[str, str] = MappingProxyType({})
    own: str = ""


def _layout(*parts: Any, **named: Any) -> Layout:
    """Return a layout that has the other languages' spellings after the English ones."""
    english = Layout(*parts, **named)
    others = languages.SPELLINGS[english.name]
    loose = languages.LOOSE_HOURS
    return english._replace(
        sheets=f"{english.sheets} {languages.SHEETS.get(english.name, '')}",
        fields={field: f"{spellings} {others.get(field, '')}" for field, spellings in english.fields.items()},
        loosely={field: f"{spellings} {loose.get(field, '')}" for field, spellings in english.loosely.items()},
    )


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
    "point": "",
}
_HOURS = {
    "earliest": "earliest windowstart twstart readytime opens",
    "latest": "latest windowend twend duetime closes",
    "window": "",
}
_LOOSE_HOURS = {
    "earliest": "earliest ready open opening start early from after openfrom opensat",
    "latest": "latest due duedate deadline close closing end late to until before openuntil opento closesat",
}
SCENARIO_WORDS = "scenario sample replication realization realisation"
_MEAN = "meandemand demandmean dailydemand expecteddemand avgdemand averagedemand average avg"
_QUANTITY = "quantity qty orderquantity orderqty units volume amount weight mass pallets"
_UNCERTAINTY = {
    "sd": "sd std stdev stddev standarddeviation sigma",
    "low": "low min minimum",
    "likely": "likely mostlikely mode likelyfrom likely1 mode1",
    "likely_to": "likelyto likely2 mode2",
    "high": "high max maximum",
    "distribution": "distribution dist",
    "observed": "observed observedvalues observations",
    "probabilities": "probabilities probs",
}


def _of_a_pickup(spellings: str) -> str:
    return " ".join(f"pickup{word} {word}pickup" for word in spellings.split())


def _of_window(number: int) -> dict[str, str]:
    """Return the spellings of the start and the end of a customer's first, second or third time window."""
    starts = "earliest# windowstart# window#start twstart# tw#start readytime# opens# open# start#"
    ends = "latest# windowend# window#end twend# tw#end duetime# closes# close# end#"
    return {"earliest": starts.replace("#", str(number)), "latest": ends.replace("#", str(number))}


CUSTOMERS = _layout(
    "customers",
    "customers customer clients stores demand demands",
    {
        "id": f"id {_CUSTOMER} no nr number code name",
        "name": "customername clientname storename name company companyname",
        **_PLACE,
        "demand": f"demand fuzzydemand mean {_MEAN} {_QUANTITY}",
        "sd": f"{_UNCERTAINTY['sd']} demandsd sddemand demandstd demandstdev demandstddev",
        "low": f"{_UNCERTAINTY['low']} demandlow lowdemand demandmin mindemand",
        "likely": f"{_UNCERTAINTY['likely']} demandlikely likelydemand",
        "likely_to": _UNCERTAINTY["likely_to"],
        "high": f"{_UNCERTAINTY['high']} demandhigh highdemand demandmax maxdemand",
        "distribution": "distribution demandkind demandtype dist",
        "observed": f"{_UNCERTAINTY['observed']} demandvalues",
        "probabilities": _UNCERTAINTY["probabilities"],
        "pickup": f"pickup pickups {_of_a_pickup(f'demand mean average avg {_QUANTITY}')} returnquantity returnqty",
        **{PICKUP_FIELDS[field]: _of_a_pickup(spellings) for field, spellings in _UNCERTAINTY.items()},
        **{field: f"{_HOURS[field]} {spellings}" for field, spellings in _of_window(1).items()},
        **{f"{field}_{k}": spellings for k in (2, 3) for field, spellings in _of_window(k).items()},
        "window": "timewindows",
        "service_time": "servicetime serviceduration unloadingtime",
        "volume": "",
        "allowed_vehicles": "allowedvehicles allowedvehicle allowedvehicletypes allowedvehicletype allowedtypes "
        "permittedvehicles requiredvehicle requiredvehicletype",
        "depot": "depot assigneddepot fixeddepot requireddepot",
        "largest_vehicle": "largestvehicle maxvehicle maxvehicletype maxvehiclesize vehiclesizerestriction",
        "delivery_days": "deliverydays deliveryweekdays visitdays",
        "place": "",
        "role": "isdepot iscandidate iswarehouse ishub isfacility candidate role "
        "nodetype locationtype placetype sitetype facilitytype type kind category",
    },
    limits.CUSTOMERS,
    ("x", "y", "demand"),
    {
        "demand": "load ordersize",
        **_LOOSE_HOURS,
        "service_time": "service unloading unload stoptime stopduration dwell",
    },
)
DEPOTS = _layout(
    "depots",
    "depots depot sites candidatesites candidates warehouses facilities",
    {
        "id": f"id {_DEPOT} no nr number code name",
        "name": "depotname sitename name",
        **_PLACE,
        "capacity": "capacity size cap depotcapacity maxcapacity throughput",
        "cost": "cost openingcost fixedcost costs openingcosts fixedcosts setupcost dailycost rent",
        "unit_cost": "unitcost costperunit variablecost handlingcost",
        **_HOURS,
        "radius": "radius serviceradius deliveryradius maxradius",
    },
    limits.DEPOTS * limits.SIZES_PER_DEPOT,
    ("x", "y", "capacity", "cost"),
    {"cost": "opencost fixed operatingcost operationalcost", "unit_cost": "operatingcostperunit", **_LOOSE_HOURS},
)
VEHICLES = _layout(
    "vehicles",
    "vehicles vehicle fleet vehicletypes trucks",
    {
        "id": "id vehicleid vehicletype type vehicle truckid trucktype truck name vehiclename code",
        "vehicle_type": "vehicletype trucktype type vehicleclass class category",
        "plate": "plate numberplate licenseplate licenceplate registration reg regno vin",
        "capacity": "capacity vehiclecapacity truckcapacity payload maxload maxweight loadcapacity weightcapacity "
        "capacityweight size cap maxvolume",
        "cost": "cost fixedcost vehiclecost dailycost costperday fixedcostperday startupcost fixedfee",
        "standing_cost": "standingcost standingcosts standingcharge ownershipcost leasecost leasingcost lease",
        "distance_cost": "distancecost costperdistance unitdistancecost variablecost",
        "count": "count number available numavailable numberavailable numberofvehicles fleetsize quantity qty",
        "depot": f"{_DEPOT} homedepot homedepotid startdepot startdepotid base home",
        "max_duration": "maxduration maxrouteduration maxroutetime",
        "max_distance": "maxdistance maxroutedistance range",
        "max_volume": "",
        "time_cost": "timecost costpertime unitdurationcost hourlywage hourlyrate hourlycost",
        "service_time_per_unit": "servicetimeperunit unloadingtimeperunit",
        "break_after": "breakafter maxdrivingbeforebreak",
        "break_duration": "breakduration breaklength",
        "max_stops": "maxstops maxcustomers maxtasks maxdeliveries maxvisits",
        "speed_factor": "speedfactor",
        "speed": "speed averagespeed avgspeed meanspeed",
        "earliest": "earliest earlieststart shiftstart starttime availablefrom twstart twearly",
        "latest": "latest latestend shiftend endtime availableuntil availableto twend twlate",
        "window": "",
        "return_to_depot": "returntodepot returnstodepot returndepot mustreturn roundtrip",
        "co2_per_distance": "co2perdistance co2perkm co2permile co2km co2kgkm co2kgperkm kgco2perkm",
    },
    limits.VEHICLE_ROWS,
    ("capacity", "cost", "distance_cost", "count"),
    {"max_duration": "maxshift maxrouteminutes maxroutehours"},
)
ORDERS = _layout(
    "orders",
    "orders orderhistory history",
    {
        "date": "deliverydate actualdeliverydate delivered deliveredon promiseddeliverydate requesteddeliverydate "
        "shipdate shippingdate dispatchdate "
        f"date orderdate day datum timestamp {SCENARIO_WORDS} scenarioid scenariono scenarionumber",
        "customer": f"{_CUSTOMER} id name",
        "quantity": f"{_QUANTITY} demand orderedunits unitsordered orderedquantity quantityordered",
        "status": "status orderstatus",
        "volume": "",
    },
    limits.ORDER_ROWS,
    loosely={"date": "weekstart weekending weekcommencing week month"},
)
PLAN = _layout(
    "design",
    "design routes plan routeplan",
    {
        "depot": _DEPOT,
        "route": "route routeid routeno routenumber vehicle tour truck",
        "order": "order stop sequence seq position stopno stopnumber stoporder drop dropno pos",
        "customer": f"{_CUSTOMER} id",
        "size": "size depotsize",
        "vehicle_type": "vehicletype trucktype type",
        "trip": "trip tripno tripnumber",
        "start": "start starttime departure departuretime depart reporttime",
        **{f"depot_{axis}": f"depot{axis}" for axis in ("x", "y", "lat", "lon")},
        "version": "formatversion",
    },
    limits.CUSTOMERS + limits.DEPOTS + limits.WHOLE_LOADS,
    own="x y lon lat demand loadafter distance arrival name volume volumeafter breakbefore breakonreturn "
    "pickup collectedafter distancehome backatdepot",
)
DATED_PLAN = PLAN._replace(
    fields={
        **PLAN.fields,
        "date": f"routedate tourdate tripdate {ORDERS.fields['date'].replace(SCENARIO_WORDS, '')}",
        "quantity": "quantity qty deliveredquantity deliveredqty quantitydelivered orderquantity orderqty units "
        f"pallets weight {languages.QUANTITY}",
    },
    most_rows=limits.ORDER_ROWS,
)
ASSIGN = _layout(
    "assign",
    "assign assignment assignments allocation",
    {
        "customer": f"{_CUSTOMER} id name",
        "depot": f"{_DEPOT} assigneddepot currentdepot homedepot servedby servedfrom",
    },
    limits.ORDER_ROWS,
)
ACTUALS = _layout(
    "actuals",
    "actuals actual",
    {
        "date": "date deliverydate day month period week weekstart weekcommencing weekending",
        "depot": _DEPOT,
        "cost": "cost costs totalcost actualcost spend spent transportcost transportcosts freightcost",
        "distance": "distance actualdistance distancedriven km kilometres kilometers miles",
        "working_time": "workingtime workinghours hours hoursworked driverhours actualhours minutes",
    },
    limits.ORDER_ROWS,
)
PAIRS = _layout(
    "matrix",
    "",
    {
        "from": "from origin fromid originid source start i src",
        "to": "to destination toid destinationid target dest end j dst",
        "distances": "distance dist distances km distancekm miles length cost",
        "times": "time times duration traveltime minutes hours timemin seconds",
        "value": "value",
    },
    limits.MATRIX_NODES**2,
)
TABLES = {layout.name: layout for layout in (CUSTOMERS, DEPOTS, VEHICLES, ORDERS, PLAN)}
TABLES |= {
    name: PAIRS._replace(name=name, sheets=f"{name} {name[:-1]}matrix {languages.SHEETS[name]}")
    for name in ("distances", "times")
}
FIELDS = tuple(dict.fromkeys(field for layout in TABLES.values() for field in layout.fields))
SHARED_FIELDS = {kind: layout.fields for kind, layout in TABLES.items()}
"""By table, the fields to which `columns.FIELD` applies. The others need `columns.TABLE.FIELD`."""

TABLES |= {layout.name: layout for layout in (DATED_PLAN, ASSIGN, ACTUALS)}


def plain(header: object) -> str:
    """Return a header without case, accents, punctuation and a unit in brackets."""
    return _plain(str(header)[:200])


@lru_cache(4096)
def _plain(header: str) -> str:
    text = re.sub(r"(?<=.)(\([^()]*\)|\[[^\[\]]*\])\s*$", "", header).replace("#", "no")
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def too_many_rows(source: str, layout: Layout) -> InputError:
    return InputError(f"{source}: the table has more rows of {layout.name} than the limit of {layout.most_rows:,}")
