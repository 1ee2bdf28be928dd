"""The settings that settle how ambiguous files are read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from scenarios.errors import check_choice
from scenarios.history.settings import HISTORY_KEYS, HistorySettings


@dataclass(frozen=True)
class ReadOptions(HistorySettings):
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    swap_lat_lon: str | None = None
    symmetric: bool = False
    units: str = "convert"
    ignore_columns: tuple[str, ...] = ()
    cancelled_statuses: tuple[str, ...] | None = None
    columns: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, choices in {
            "decimal": ("point", "comma", ".", ","),
            "date_order": ("dmy", "mdy", "ymd"),
            "swap_lat_lon": ("none", "customers", "depots", "both"),
            "units": ("convert", "ignore"),
        }.items():
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)

    @property
    def for_history(self) -> HistorySettings:
        return HistorySettings(**{key: getattr(self, key) for key in HISTORY_KEYS})

    @property
    def decimal_mark(self) -> str | None:
        return {"point": ".", "comma": ","}.get(self.decimal or "", self.decimal)
