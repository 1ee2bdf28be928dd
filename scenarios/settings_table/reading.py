"""The settings that say how tables are read."""

from scenarios.settings_table.setting import AMOUNT, Setting

READING = (
    Setting("encoding", "The encoding of text files, such as `cp1250`. By default it is detected."),
    Setting(
        "decimal",
        "Whether numbers are written with a decimal point or a decimal comma. By default it is detected.",
        "",
        ("point", "comma", ".", ","),
    ),
    Setting(
        "date_order",
        "The order of day, month and year in dates. With `dmy`, 03/04/2026 is 3 April.",
        "",
        ("dmy", "mdy", "ymd"),
    ),
    Setting(
        "columns",
        'Tells lrpsim which column holds a value, as in `columns.demand = "Pallets"`. For one table only, write '
        '`columns.depots.cost = "Lease"`. Give `""` to say that no column holds the value.',
    ),
    Setting(
        "no_header",
        "The tables whose first row is data, as in `no_header.customers = true`. Their columns are then called "
        "`column 1`, `column 2` and so on.",
    ),
    Setting(
        "ignore_columns",
        "The columns that lrpsim should neither read nor ask about. Give a list of headers for all tables, or "
        "name one column of one table as in `ignore_columns.depots.status = true`.",
    ),
    Setting(
        "ignore_sheets",
        "The sheets of a workbook that lrpsim should not ask about, as in `ignore_sheets.Draft = true`.",
    ),
    Setting(
        "leave_out",
        'Leaves out the rows that have certain values in a column, as in `leave_out.customers.type = ["sample"]`.',
    ),
    Setting(
        "pickup_rows",
        "Marks the customers' rows whose demand is collected and not delivered, by their values in a column, as in "
        '`pickup_rows.type = ["return"]`.',
    ),
    Setting(
        "cancelled_statuses",
        "Orders with these statuses are left out of the order history. By default lrpsim recognises words such "
        'as "cancelled".',
    ),
    Setting(
        "counted_statuses",
        "Orders with these statuses count as demand. Use it when lrpsim asks what a status means.",
    ),
    Setting(
        "bad_rows",
        "What happens if a row cannot be used. `refuse` stops with an error, and `skip` leaves the row out with "
        "a warning.",
        "",
        ("refuse", "skip"),
    ),
    Setting(
        "units",
        'What happens if a header states a unit, as in "Weight (kg)". `convert` converts the numbers where units '
        "differ, and `ignore` takes all numbers as they are.",
        "",
        ("convert", "ignore"),
    ),
    Setting(
        "column_units",
        'States the unit of a column, as in `column_units.Rent = "EUR per year"`. For one table only, write '
        '`column_units.depots.Rent = "EUR per year"`.',
    ),
    Setting(
        "unit_columns",
        'Names a column that gives the unit or period for each row, as in `unit_columns.demand = "unit"`.',
    ),
    Setting(
        "times_unit",
        "The unit of the times in all columns whose header states no unit.",
        "",
        ("s", "min", "h", "days"),
    ),
    Setting(
        "distances_unit",
        "The unit of the distances in all columns whose header states no unit.",
        "",
        ("m", "km", "mi"),
    ),
    Setting(
        "days_per_week",
        "How many days a week you deliver. It converts amounts per week into amounts per day.",
        "days",
    ),
    Setting(
        "days_per_year",
        "How many days a year you deliver. It converts amounts per month, quarter or year into amounts per day, and "
        "results then also show totals a year.",
        "days",
    ),
    Setting("currency", "The unit that results show with money, such as EUR or $. It converts nothing."),
    Setting(
        "swap_lat_lon",
        "The tables in which latitude and longitude are the wrong way round, so that lrpsim must swap them.",
        choices=("none", "customers", "depots", "both"),
    ),
    Setting(
        "terms",
        "The fuzzy demand that each word in the column `demand` stands for, as in `terms.small = [5, 10, 20]`. "
        "Three numbers are a triangle, and four a trapezoid.",
    ),
    Setting("default_demand", "The demand of every customer that has no demand in the table.", AMOUNT),
    Setting("depot_ids", "The ids of the rows in the table of customers that are really depots."),
    Setting(
        "depot_demand",
        "What happens if a row in the table of customers is a depot. With `serve`, it is also visited as a "
        "customer. With `ignore`, its demand needs no delivery.",
        "",
        ("serve", "ignore"),
    ),
    Setting(
        "symmetric",
        "Whether both directions between two places are alike, so that a matrix needs to give only one of them.",
    ),
    Setting(
        "matrix_order",
        "Whether the depots or the customers come first in a matrix that has no ids.",
        "",
        ("depots_first", "customers_first"),
    ),
    Setting(
        "no_road",
        "How a matrix shows that two places have no direct road: the entry is `missing`, or it is `zero`. "
        "Vehicles then take the shortest way through other places.",
        "",
        ("missing", "zero"),
    ),
    Setting(
        "trust_matrix",
        "Whether to use a matrix as it is, even if it has distances of 0 or does not agree with the coordinates.",
    ),
    Setting(
        "default_volume_per_unit",
        "The volume per unit of demand for a customer whose volume the order history does not show.",
    ),
    Setting(
        "repeated_rows",
        "Whether customers' rows that differ only in their demand are added up (`sum`) or stay apart (`stops`).",
        "",
        ("sum", "stops"),
    ),
    Setting(
        "vehicle_rows",
        "Whether each row in the table of vehicles is one vehicle (`single`) or a type of vehicle (`types`).",
        "",
        ("single", "types"),
    ),
    Setting(
        "vehicle_order",
        "The types of vehicle, from the smallest to the largest. The customers' column `largest_vehicle` refers "
        "to this order.",
    ),
    Setting("vehicle_types", "Sets a value for one type of vehicle, as in `vehicle_types.Van.distance_cost = 0.4`."),
)
