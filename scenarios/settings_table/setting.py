"""One row of the table of settings, and the units that a setting can have."""

from typing import NamedTuple

TIME = "time"
PER_TIME = "money per time"
SPEED = "distance per time"
DISTANCE = "distance"
FACTOR = "factor"
MONEY = "money"
AMOUNT = "units of demand"
SHARE = "share"


class Setting(NamedTuple):
    """`name` has its section, as in `operations.docks`. `choices` are the values of a setting that takes a word."""

    name: str
    explanation: str
    unit: str = ""
    choices: tuple[str, ...] = ()
