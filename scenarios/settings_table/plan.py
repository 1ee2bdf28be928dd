"""The settings that say what a plan may be, and how drivers follow it."""

from scenarios.settings_table.setting import AMOUNT, DISTANCE, MONEY, SHARE, TIME, Setting

PLAN = (
    Setting(
        "routes",
        "With `fixed`, the routes are the same every day. With `daily`, they are planned each morning for that "
        "day's orders.",
    ),
    Setting(
        "daily_effort",
        "How much search goes into each morning's routes under `routes = daily`. More takes longer, and may find "
        "cheaper routes.",
        "moves per order",
    ),
    Setting(
        "daily_moves",
        "How much of a morning's routes each move changes under `routes = daily`. With `large`, the routes are "
        "usually cheaper. With `small`, each move is quicker. Run folders from before release 0.4.0 have `small`.",
    ),
    Setting("trips", "The most trips that one vehicle may make in a day. It reloads at its depot between trips."),
    Setting(
        "return_to_depot",
        "Whether vehicles drive back to their depot after their last customer. If not, a route ends at its last "
        "customer. A value in the table of vehicles takes priority.",
    ),
    Setting("max_duration", "The longest time that a vehicle may work on an average day.", TIME),
    Setting("max_distance", "The longest distance that a vehicle may drive on an average day.", DISTANCE),
    Setting("max_stops", "The most visits to customers that one vehicle may make in a day."),
    Setting("break_after", "The driving time after which a driver must take a break. It needs `break_duration`.", TIME),
    Setting("break_duration", "How long a driver's break lasts. It needs `break_after`.", TIME),
    Setting(
        "new_depots",
        "Lets lrpsim find sites for new depots, so that no table of depots is needed. With `customers`, a new depot "
        "lies at a customer's place. With `anywhere`, it may lie at any point. It needs `new_depot_cost`.",
        "",
        ("anywhere", "customers"),
    ),
    Setting(
        "new_depot_cost",
        'What a new depot costs a day. A cost for a longer period is written as in "9000/month".',
        MONEY,
    ),
    Setting("new_depot_capacity", "How much a new depot can ship a day. By default there is no limit.", AMOUNT),
    Setting("min_depots", "A design must open at least this many depots."),
    Setting("max_depots", "A design may open at most this many depots."),
    Setting("force_open", "The ids of the depots that must be open."),
    Setting("force_closed", "The ids of the depots that must stay closed."),
    Setting(
        "size_range",
        "Lets the search choose among five sizes for each depot. With 0.25, they are 50%, 75%, 100%, 125% and "
        "150% of the depot's stated size. It must be below 0.5.",
        SHARE,
    ),
    Setting(
        "safety_stock",
        "The share of each vehicle's capacity that the plan keeps free for larger orders than expected. Without "
        "it, the search decides how much to keep free.",
        SHARE,
    ),
    Setting(
        "fuzzy_demand_sets",
        "The fuzzy sets that shape the kinds of demand `fuzzy` and `hybrid`. Give each set three or four corners, "
        "as shares of a vehicle. The default is three evenly spaced triangles.",
    ),
    Setting(
        "credibility",
        "How credible it must be that a trip's fuzzy demand fits into its vehicle. Give a value above 0 and up "
        "to 1. With this setting, the search minimises the planned cost.",
    ),
    Setting(
        "depot_credibility",
        "How credible it must be that a depot's fuzzy demand fits its size. Use it instead of `depot_sizing`. "
        "With this setting, the search minimises the planned cost.",
    ),
    Setting("skip_without_order", "Whether drivers know in the morning who has ordered, and skip the other customers."),
    Setting(
        "plan_departures",
        "Whether lrpsim chooses the time at which each vehicle leaves its depot. By default it does so wherever "
        "times matter, as with time windows.",
    ),
    Setting("service_level", "The share of orders that must be delivered in full and on time, such as 0.98.", SHARE),
    Setting(
        "depot_sizing",
        "How large a depot must be. With `busy_day`, it must also hold the demand of busy days, and "
        "`allowed_over_limits` says on what share of days it may be too small. With `average_day`, it only has "
        "to hold its customers' average demand. The default is `busy_day`. It is `average_day` for benchmark "
        "files, for the methods `paper` and `exact`, and with `operations.stock`.",
        "",
        ("busy_day", "average_day"),
    ),
    Setting(
        "allowed_over_limits",
        "The share of days on which a limit may be exceeded. The search applies it to the size of a depot under "
        "`depot_sizing = busy_day`, and to a route's limits under `skip_without_order`. If any other limit is "
        "exceeded more often, you get a warning.",
        "share of days",
    ),
    Setting(
        "policy",
        "The rule by which drivers decide to refill at the depot: `paper`, `reactive`, `optimal`, "
        "`credibility` or `fuzzy`. For a rule that you wrote in Python, give module:name.",
    ),
    Setting(
        "threshold",
        "How cautious drivers are, from 0 to 1. A higher value makes them refill sooner. Under `paper` "
        "and `fuzzy`, a driver refills if the controller's preference for driving on is below it. Under the policy "
        "`credibility`, a driver refills if the credibility that the load is enough for the next customer is "
        "below it.",
    ),
    Setting(
        "controller",
        "Your own fuzzy controller for the policy `fuzzy` or `paper`. Give a `.fis` file, or a section with its "
        "sets and rules. The default is a tuned controller under `fuzzy`, and the paper's under `paper`.",
    ),
)
