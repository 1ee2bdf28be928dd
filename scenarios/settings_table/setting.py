"""One row of the table of settings, and the units that a setting can have."""

from typing import NamedTuple

from scenarios.settings_table.labels import LABELS, VALUE_LABELS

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

    @property
    def label(self) -> str:
        """The name in everyday words."""
        return LABELS.get(self.name) or self.name.rpartition(".")[2].replace("_", " ").capitalize()

    @property
    def value_labels(self) -> dict[str, str]:
        """Everyday words for each value of a setting that takes a word. For other settings it is empty."""
        return VALUE_LABELS.get(self.name) or {choice: choice.replace("_", " ") for choice in self.choices}
