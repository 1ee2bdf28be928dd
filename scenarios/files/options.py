"""The settings that settle how ambiguous files are read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from scenarios.errors import check_choice, check_range


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    swap_lat_lon: str | None = None
    symmetric: bool = False
    min_orders: int = 10
    history_days: str = "recorded"
    units: str = "convert"
    ignore_columns: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_range("min_orders", self.min_orders, 1)
        for name, choices in {
            "decimal": ("point", "comma", ".", ","),
            "date_order": ("dmy", "mdy", "ymd"),
            "swap_lat_lon": ("none", "customers", "depots", "both"),
            "units": ("convert", "ignore"),
            "history_days": ("recorded", "calendar", "since_first", "ordered"),
        }.items():
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)

    @property
    def decimal_mark(self) -> str | None:
        return {"point": ".", "comma": ","}.get(self.decimal or "", self.decimal)
