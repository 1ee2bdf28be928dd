"""The settings that settle how ambiguous files are read."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from scenarios.demand.distributions import fuzzy_number
from scenarios.demand.history.settings import HISTORY_KEYS, HistorySettings
from scenarios.errors import InputError, check_choice, check_range
from scenarios.files.documents import check_keys, naming
from scenarios.files.tables.headers import FIELDS, SHARED_FIELDS, TABLES
from scenarios.settings_table import SETTINGS

PERIODS = {
    "week": ("days_per_week", 1),
    "fortnight": ("days_per_week", 2),
    "month": ("days_per_year", 1 / 12),
    "quarter": ("days_per_year", 1 / 4),
    "year": ("days_per_year", 1),
}
"""For each period, the setting that counts delivery days, and the period's share of those days."""

EVERY_TABLE = "all"
"""The key under which `ignore_columns` holds a plain list of headers."""


@dataclass(frozen=True)
class ReadOptions(HistorySettings):
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    swap_lat_lon: str | None = None
    symmetric: bool = False
    units: str = "convert"
    no_header: Mapping[str, bool] = field(default_factory=dict)
    ignore_columns: Mapping[str, Mapping[str, bool]] = field(default_factory=dict)
    ignore_sheets: Mapping[str, bool] = field(default_factory=dict)
    leave_out: Mapping[str, Mapping[str, tuple[str, ...]]] = field(default_factory=dict)
    pickup_rows: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    cancelled_statuses: tuple[str, ...] | None = None
    counted_statuses: tuple[str, ...] = ()
    columns: Mapping[str, str | Mapping[str, str]] = field(default_factory=dict)
    column_units: Mapping[str, str | Mapping[str, str]] = field(default_factory=dict)
    unit_columns: Mapping[str, str] = field(default_factory=dict)
    times_unit: str | None = None
    distances_unit: str | None = None
    days_per_week: float | None = None
    days_per_year: float | None = None
    currency: str | None = None
    bad_rows: str = "refuse"
    depot_ids: tuple[str, ...] = ()
    depot_demand: str | None = None
    repeated_rows: str | None = None
    default_demand: float | None = None
    default_volume_per_unit: float | None = None
    default_delivery_days: str | None = None
    terms: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    matrix_order: str | None = None
    no_road: str | None = None
    trust_matrix: bool = False
    vehicle_rows: str | None = None
    vehicle_order: tuple[str, ...] = ()
    vehicle_types: Mapping[str, Mapping[str, bool | float | str]] = field(default_factory=dict)
    road_profile: str | None = None
    max_snap: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, value in vars(self).items():
            if value is not None and SETTINGS[name].choices:
                check_choice(name, value, SETTINGS[name].choices)
        check_keys(self.ignore_columns, (EVERY_TABLE, *TABLES), "ignore_columns.")
        check_keys({k: v for k, v in self.column_units.items() if not isinstance(v, str)}, TABLES, "column_units.")
        check_keys(self.no_header, TABLES, "no_header.")
        check_keys(self.leave_out, TABLES, "leave_out.")
        check_range("default_demand", self.default_demand)
        check_range("default_volume_per_unit", self.default_volume_per_unit)
        for word, corners in self.terms.items():
            with naming(f"terms.{word}"):
                fuzzy_number(corners)
        check_range("max_snap", self.max_snap, exclude="low")
        check_range("days_per_week", self.days_per_week, 0, 7, exclude="low")
        check_range("days_per_year", self.days_per_year, 0, 366, exclude="low")
        if self.currency is not None and not re.fullmatch(r"[\w$€£¥₹₩₺₽₪ .]{1,10}", self.currency):
            raise InputError(f"currency cannot be {self.currency!r}. Give a short code or a sign, such as EUR or $.")
        for key, value in self.columns.items():
            check_keys({key: value}, FIELDS if isinstance(value, str) else TABLES, "columns.")
            if not isinstance(value, str):
                check_keys(value, TABLES[key].fields, f"columns.{key}.")

    def ignored(self, table: str) -> list[str]:
        """Return the headers that `ignore_columns` lists for this table."""
        listed = {**self.ignore_columns.get(EVERY_TABLE, {}), **self.ignore_columns.get(table, {})}
        return [header for header, is_ignored in listed.items() if is_ignored]

    def units_in(self, table: str) -> dict[str, str]:
        """Return, by header, what `column_units` says for this table or for any table."""
        general = {header: unit for header, unit in self.column_units.items() if isinstance(unit, str)}
        own = self.column_units.get(table, {})
        return general | ({} if isinstance(own, str) else dict(own))

    def named_for(self, table: str) -> dict[str, str]:
        """Return, by field, the headers that `columns` names for this table alone."""
        names = self.columns.get(table, {})
        return {} if isinstance(names, str) else dict(names)

    def named(self, table: str) -> dict[str, str]:
        """Return, by field, the headers that `columns` names for this table or for any table."""
        shared = SHARED_FIELDS.get(table, ())
        general = {key: name for key, name in self.columns.items() if isinstance(name, str) and key in shared}
        return general | self.named_for(table)

    def with_names(self, table: str, names: Mapping[str, str]) -> "ReadOptions":
        return replace(self, columns={**self.columns, table: {**names, **self.named_for(table)}})

    def sharing(self, table: str, other: str) -> "ReadOptions":
        """Return the options for reading the source of `table` once more, as a table of the `other` kind."""
        inherited = [header for header in self.ignored(table) if header not in self.named_for(other).values()]
        ignored = {other: dict.fromkeys([*inherited, *self.ignored(other)], True)}
        no_header = {other: self.no_header[table]} if table in self.no_header else {}
        left_out = {other: self.leave_out[table]} if table in self.leave_out and table != "customers" else {}
        return replace(
            self,
            ignore_columns={**self.ignore_columns, **ignored},
            no_header={**self.no_header, **no_header},
            leave_out={**self.leave_out, **left_out},
        )

    @property
    def for_history(self) -> HistorySettings:
        return HistorySettings(**{key: getattr(self, key) for key in HISTORY_KEYS})

    @property
    def decimal_mark(self) -> str | None:
        return {"point": ".", "comma": ","}.get(self.decimal or "", self.decimal)
