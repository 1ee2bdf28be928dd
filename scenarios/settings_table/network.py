"""The settings that name the data, and those of vehicles and prices."""

from scenarios.settings_table.setting import AMOUNT, FACTOR, MONEY, PER_TIME, SPEED, TIME, Setting

DATA = (
    Setting(
        "customers",
        "The file with your customers. It may be a table, a workbook, a benchmark file or a run folder.",
    ),
    Setting("depots", "The table of the depots that may be opened, with their locations, sizes and costs."),
    Setting(
        "vehicles",
        "The table of your vehicle types. Give it instead of `capacity` if the vehicles differ or are limited in "
        "number.",
    ),
    Setting("orders", "The order history. It is a table with a date, a customer and a quantity for each past order."),
    Setting(
        "distances",
        "A file with your own distances, either as a square matrix or with one row for each pair of places.",
    ),
    Setting(
        "times",
        "A file with your own travel times, either as a square matrix or with one row for each pair of places.",
    ),
    Setting(
        "roads",
        "Takes distances and travel times from real roads. Give an OpenStreetMap file (an extract) or the "
        "address of an OSRM routing server. A scenario file may only name a server on this computer.",
    ),
    Setting(
        "road_profile",
        "Whether routes in an OpenStreetMap file are found for a car or for a truck. The default is a car.",
        "",
        ("car", "truck"),
    ),
    Setting(
        "max_snap",
        "How far a customer or depot may lie from the nearest road. The default is 500 metres.",
        "metres",
    ),
    Setting("name", "The name that reports show. The default is the name of the customers' file."),
)

VEHICLES = (
    Setting(
        "capacity",
        "How much one vehicle holds, in the same unit as the demands. A benchmark file states its own capacity.",
        AMOUNT,
    ),
    Setting(
        "max_weight",
        "The weight that one vehicle holds. Use it instead of `capacity` to say that the demands are weights.",
        AMOUNT,
    ),
    Setting("max_volume", "The volume that one vehicle holds.", "volume"),
    Setting("vehicle_cost", "The cost of using one vehicle for a day.", MONEY),
    Setting(
        "standing_cost",
        "The cost of keeping one vehicle for a day, such as its lease. It is paid whether the vehicle drives or not.",
        MONEY,
    ),
    Setting("distance_cost", "The cost of driving one unit of distance, such as one km.", "money per distance"),
    Setting("time_cost", "The cost of one unit of a vehicle's working time, such as the driver's wage.", PER_TIME),
    Setting(
        "co2_per_distance",
        "The CO₂ that a vehicle emits on one unit of distance. It is reported, and does not change the design.",
        "kg per distance",
    ),
    Setting(
        "unit_cost",
        "The cost of shipping one unit of demand. It is added to the unit cost that a depot has of its own.",
        "money per unit",
    ),
    Setting("speed", "How fast vehicles drive. It cannot be used if `times` or `roads` gives the travel times.", SPEED),
    Setting("speed_factor", "Multiplies the speed of all vehicles. With 0.8, they drive 20% slower.", FACTOR),
    Setting(
        "speed_profile",
        "How speed changes during the day. Give pairs of a time and the factor on speed from then on, as in "
        '`[["07:00", 0.5], ["09:00", 1]]`. Before the first time, the factor is 1.',
    ),
    Setting(
        "service_time",
        "How long a vehicle stays at a customer. A value in the table of customers takes priority.",
        TIME,
    ),
    Setting("service_time_per_unit", "The time to unload one unit of demand. It is added to the service time.", TIME),
    Setting(
        "road_factor",
        "Multiplies the straight-line distances between coordinates, to allow for roads being longer.",
        FACTOR,
    ),
    Setting(
        "rounding",
        "How distances are rounded: `none`, `nearest`, `up`, `down`, `dimacs` or `tenths`. `dimacs` rounds down "
        "to one decimal, and `tenths` rounds to the nearest decimal. A benchmark file has its own rule.",
    ),
)
