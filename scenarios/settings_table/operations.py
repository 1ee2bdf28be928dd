"""The settings of the section `operations`: what can happen during a day."""

from scenarios.settings_table.setting import PER_TIME, SHARE, TIME, Setting

OPERATIONS = (
    Setting(
        "operations.travel_variation",
        "How much travel times vary. With 0.2, their standard deviation is 20% of their mean.",
        "share of the mean",
    ),
    Setting(
        "operations.service_variation",
        "How much service times vary. With 0.2, their standard deviation is 20% of their mean.",
        "share of the mean",
    ),
    Setting("operations.loading_time", "How long it takes to load a vehicle at a depot.", TIME),
    Setting("operations.docks", "How many vehicles a depot can load at once. It needs `loading_time`."),
    Setting(
        "operations.stock",
        "The goods that a depot has each morning, as a share of its size. Without it, a depot never runs out.",
        "share of its size",
    ),
    Setting(
        "operations.lost_sale_cost",
        "The cost of each unit of demand that is not delivered. Without it, or with 0, a lost order still has a "
        "cost. It then costs as much as a round trip to its customer from the farthest depot, with the most "
        "expensive vehicle.",
        "money per unit",
    ),
    Setting(
        "operations.outages",
        'Closes depots at given times, as in `[{depot = "West", start = 30, duration = 60}]`. An outage without '
        "a duration lasts for the rest of the day.",
    ),
    Setting(
        "operations.outage_probability",
        "The chance that a depot has an outage on any one day. It needs `horizon`, `shift_length` or `outage_all_day`.",
        SHARE,
    ),
    Setting(
        "operations.outage_duration",
        "How long a random outage lasts on average. The length is exponentially distributed. Without it, an "
        "outage lasts for the rest of the day.",
        TIME,
    ),
    Setting(
        "operations.outage_all_day",
        "Whether a random outage closes the depot for the whole day, so that no vehicle can load there.",
    ),
    Setting(
        "operations.breakdowns",
        "Makes vehicles break down at given times, as in `[{vehicle = 2, start = 30, duration = 45}]`.",
    ),
    Setting(
        "operations.breakdown_probability",
        "The chance that a vehicle breaks down on any one day. It needs `repair_time`, and `horizon` or "
        "`shift_length`.",
        SHARE,
    ),
    Setting(
        "operations.repair_time",
        "How long the repair after a random breakdown takes on average. The length is exponentially distributed.",
        TIME,
    ),
    Setting(
        "operations.horizon",
        "The length of the part of the day in which a random outage or breakdown can begin. The default is "
        "`shift_length`.",
        TIME,
    ),
    Setting(
        "operations.late_cost",
        "The cost of each unit of time by which a vehicle arrives after a customer's time window. Without it, "
        "the plan must keep all time windows on an average day.",
        PER_TIME,
    ),
    Setting("operations.shift_length", "How long a driver works before overtime begins.", TIME),
    Setting(
        "operations.overtime_cost",
        "The cost of each unit of time that is worked beyond `shift_length`, after a vehicle's hours, or after its "
        "depot closes.",
        PER_TIME,
    ),
)
