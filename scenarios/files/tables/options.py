"""The settings that settle how ambiguous files are read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from scenarios.errors import check_choice, check_range
from scenarios.files.documents import check_keys
from scenarios.files.tables.headers import FIELDS, TABLES
from scenarios.history.settings import HISTORY_KEYS, HistorySettings

PLUS = " + "
"""Between the headers of columns that are added up."""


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
    columns: Mapping[str, str | Mapping[str, str]] = field(default_factory=dict)
    column_units: Mapping[str, str] = field(default_factory=dict)
    times_unit: str | None = None
    distances_unit: str | None = None
    days_per_week: float | None = None
    days_per_year: float | None = None
    bad_rows: str = "refuse"
    depot_ids: tuple[str, ...] = ()
    matrix_order: str | None = None
    vehicle_rows: str | None = None
    vehicle_order: tuple[str, ...] = ()
    vehicle_types: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    road_profile: str | None = None
    max_snap: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, choices in {
            "decimal": ("point", "comma", ".", ","),
            "date_order": ("dmy", "mdy", "ymd"),
            "swap_lat_lon": ("none", "customers", "depots", "both"),
            "units": ("convert", "ignore"),
            "times_unit": ("s", "min", "h", "days"),
            "distances_unit": ("m", "km", "mi"),
            "bad_rows": ("refuse", "skip"),
            "matrix_order": ("depots_first", "customers_first"),
            "vehicle_rows": ("single", "types"),
            "road_profile": ("car", "truck"),
        }.items():
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)
        check_range("max_snap", self.max_snap, exclude="low")
        check_range("days_per_week", self.days_per_week, 0, 7, exclude="low")
        check_range("days_per_year", self.days_per_year, 0, 366, exclude="low")
        for key, value in self.columns.items():
            check_keys({key: value}, FIELDS if isinstance(value, str) else TABLES, "columns.")
            if not isinstance(value, str):
                check_keys(value, TABLES[key].fields, f"columns.{key}.")

    def named_for(self, table: str) -> dict[str, str]:
        """The headers that are named for this table alone, by field."""
        names = self.columns.get(table, {})
        return {} if isinstance(names, str) else dict(names)

    def named(self, table: str) -> dict[str, str]:
        """With those that are named for any table."""
        general = {key: name for key, name in self.columns.items() if isinstance(name, str)}
        return {key: name for key, name in general.items() if key in TABLES[table].fields} | self.named_for(table)

    def with_names(self, table: str, names: Mapping[str, str]) -> "ReadOptions":
        return replace(self, columns={**self.columns, table: {**names, **self.named_for(table)}})

    @property
    def for_history(self) -> HistorySettings:
        return HistorySettings(**{key: getattr(self, key) for key in HISTORY_KEYS})

    @property
    def decimal_mark(self) -> str | None:
        return {"point": ".", "comma": ","}.get(self.decimal or "", self.decimal)
