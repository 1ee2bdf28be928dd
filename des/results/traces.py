"""Event logs as files: CSV, JSON Lines, Parquet, and the Trace Event format that Perfetto opens.

All are written and read as streams. Every row carries the schema's version, and a last row marks the end,
so that a file that was cut off is never taken for a shorter run. Columns are read by name. A trace must have all
columns of its version, and a field of `Event` that came with a later version gets its default.
"""

import csv
import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, get_args

from des.results.days import COSTS
from des.results.events import KINDS, Event
from scenarios.errors import InputError, optional_import, some
from scenarios.files.documents import VERSIONS, check_version, naming
from scenarios.files.output import replacing, restore, write_csv
from scenarios.files.text import read_bytes

VERSION = VERSIONS["lrpsim-trace"]
COLUMNS = (*Event._fields, "version")
_ADDED_COLUMNS = {
    1: (
        *("replication", "time", "event", "vehicle", "node", "node_kind", "load", "cost", "cost_kind", "amount"),
        *("duration", "detail", "target", "restock", "expected_demand", "preference", "threshold", "detour_cost"),
        *("round_trip_cost", "version"),
    ),
    2: ("capacity",),
    3: ("limits", "volume"),
    4: ("inputs", "collected", "distance", "co2"),
}
"""By version, the columns that it added. They are spelt out, so that a new field of `Event` changes no old version."""
_COLUMNS_BY_VERSION = {
    version: frozenset(name for earlier in range(1, version + 1) for name in _ADDED_COLUMNS.get(earlier, ()))
    for version in range(1, VERSION + 1)
}
_NEVER_EMPTY = ("replication", "time", "event", "cost", "version")
_NEVER_EMPTY_BY_KIND = {"open": ("node",), "start": ("vehicle", "node"), "decision": ("target",)}
_DEFAULTS = tuple(map(Event._field_defaults.get, Event._fields))
END = "trace_end"
_TYPES = {name: (get_args(hint) or (hint,))[0] for name, hint in Event.__annotations__.items()} | {"version": int}
_PARQUET_ROWS = 20_000
_MICROSECONDS = 1e6  # a unit of simulated time is shown as a second
_DEPOT_TRACK = 99_999  # beyond any vehicle
_TRACE_EVENT_HEAD = '{"displayTimeUnit":"ms","traceEvents":['

Row = Sequence[Any]
"""What is written: a value for each of COLUMNS."""
NamedRow = Mapping[str, Any]
"""What is read: a value for each column that the file has, by name. An empty cell is None."""


def check_trace_path(path: Path) -> None:
    """Raise InputError now if a trace could not be written or read under this name."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(
            f"{path}: the name of a trace must end in .csv, .jsonl, .parquet or .json (for Perfetto). Change the "
            "ending."
        )
    if path.suffix.lower() == ".parquet":
        optional_import("pyarrow.parquet", "parquet")


def is_trace(path: Path) -> bool:
    if path.suffix.lower() not in _FORMATS or not path.is_file():
        return False
    head = read_bytes(path, 2000)
    return head.startswith(b"PAR1") or b"traceEvents" in head or (b"replication" in head and b"cost_kind" in head)


def write_trace(path: Path, events: Iterable[Event]) -> None:
    check_trace_path(path)

    def rows() -> Iterator[Row]:
        event = Event(0, 0.0, END)
        for event in events:
            yield (*event, VERSION)
        yield (*Event(event.replication, event.time, END), VERSION)

    _FORMATS[path.suffix.lower()][0](path, rows())


def read_trace(path: Path) -> Iterator[list[Event]]:
    """Yield each day's events. Raises InputError where the file is damaged or, at its end, cut off."""
    check_trace_path(path)
    read_bytes(path, 1)
    day: list[Event] = []
    number = 0
    ended = False
    with naming(path):
        try:
            for number, row in enumerate(_FORMATS[path.suffix.lower()][1](path), 1):
                event = _checked(row)
                if ended or (day and event.replication != day[0].replication):
                    raise ValueError("the row does not belong after the rows before it")
                ended = event.event == END and not day and number > 1
                day += [] if ended else [event]
                if event.event == "day_end":
                    yield _checked_day(day)
                    day = []
        except InputError:
            raise
        except (ValueError, TypeError, KeyError, AttributeError, OSError, RecursionError, csv.Error) as error:
            raise InputError(
                f"The trace is cut off or damaged near event {number + 1} ({error}). Write the trace again."
            ) from None
        if not ended:
            raise InputError(
                f"The trace is cut off after event {number}, and its closing row is missing. Write the trace again."
            )


def _checked(row: NamedRow) -> Event:
    """Return the row's event. Raises InputError if the row lacks a column, and ValueError if it is damaged."""
    version = row.get("version")
    if version is not None:
        _check_columns(row, check_version("lrpsim-trace", version))
    for name in (*_NEVER_EMPTY, *_NEVER_EMPTY_BY_KIND.get(row.get("event", ""), ())):
        if row.get(name) is None:
            raise ValueError(f"the event has no {name}")
    event = Event._make(map(row.get, Event._fields, _DEFAULTS))
    known = event.event in KINDS or event.event == END
    if not known or not math.isfinite(event.cost + event.time + event.replication):
        raise ValueError(f"{event.event!r} at {event.time} is not a valid event")
    if event.cost and event.cost_kind not in COSTS:
        raise ValueError(f"{event.cost_kind!r} is not a known kind of cost")
    return event


def _check_columns(row: NamedRow, version: int) -> None:
    if missing := _COLUMNS_BY_VERSION[version].difference(row):
        raise InputError(
            f"The trace lacks the columns {some(sorted(missing))}, which every trace of version {version} has. Use "
            "the file as lrpsim wrote it, or write the trace again."
        )


def _checked_day(day: list[Event]) -> list[Event]:
    depots = {e.node for e in day if e.event == "open"}
    vehicles = {e.vehicle for e in day if e.event == "start"}
    for event in day:
        if event.event == "start" and event.node not in depots:
            raise ValueError(f"depot {event.node!r} was never opened")
        if event.event == "deliver" and (event.vehicle not in vehicles or event.amount is None):
            raise ValueError("a delivery has no amount, or its vehicle never started")
    return day


def _read_csv(path: Path) -> Iterator[NamedRow]:
    special: dict[type, Callable[[str], Any]] = {str: restore, bool: lambda text: text.lower() == "true"}
    parsers = {name: special.get(kind, kind) for name, kind in _TYPES.items()}
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.reader(file)
        header = next(rows, [])
        if missing := [name for name in _NEVER_EMPTY if name not in header]:
            first = dict(zip(header, next(rows, []), strict=False))
            check_version("lrpsim-trace", int(first.get("version", 1)))
            raise InputError(
                f"This is not a trace of lrpsim, because it lacks the columns {some(missing)}. Give a file that "
                "simulate --trace wrote."
            )
        for row in filter(None, rows):
            if len(row) != len(header):
                raise ValueError(f"the row has {len(row)} fields instead of {len(header)}")
            cells = zip(header, row, strict=True)
            yield {name: parsers[name](text) if text else None for name, text in cells if name in parsers}


def _write_lines(path: Path, lines: Iterable[str]) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(line + "\n" for line in lines)


def _write_jsonl(path: Path, rows: Iterable[Row]) -> None:
    _write_lines(path, (json.dumps(dict(zip(COLUMNS, row, strict=True)), separators=(",", ":")) for row in rows))


def _read_jsonl(path: Path) -> Iterator[NamedRow]:
    with path.open(encoding="utf-8-sig") as file:
        yield from (json.loads(line) for line in file if line.strip())


def _write_parquet(path: Path, rows: Iterable[Row]) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    types = {int: pa.int64(), float: pa.float64(), str: pa.string(), bool: pa.bool_()}
    schema = pa.schema([(name, types[kind]) for name, kind in _TYPES.items()])
    rest = iter(rows)
    with replacing(path) as draft, pq.ParquetWriter(draft, schema, write_statistics=["replication"]) as writer:
        while batch := list(islice(rest, _PARQUET_ROWS)):
            writer.write_batch(pa.record_batch(list(zip(*batch, strict=True)), schema=schema))


def _read_parquet(path: Path) -> Iterator[NamedRow]:
    import pyarrow.parquet as pq

    for batch in pq.ParquetFile(path).iter_batches(_PARQUET_ROWS):
        columns = batch.to_pydict()
        for values in zip(*columns.values(), strict=True):
            yield dict(zip(columns, values, strict=True))


def _trace_events(rows: Iterable[Row]) -> Iterator[str]:
    """Yield the lines of a Trace Event file, with a process per day and a track per vehicle.

    Each entry's `args` is the event. Only the first entry includes the empty values, and so lists the columns.
    No id is 0, because Perfetto shows that as the idle task.
    """
    yield _TRACE_EVENT_HEAD
    day = None
    busy_until: dict[int, int] = {}
    for index, row in enumerate(rows):
        event = Event._make(row[:-1])
        where = {"pid": event.replication + 1, "tid": event.vehicle or _DEPOT_TRACK}
        track = event.vehicle or 0
        if event.replication != day:
            day = event.replication
            busy_until = {}
            yield json.dumps({"ph": "M", "name": "process_name", **where, "args": {"name": f"day {day}"}}) + ","
        if track not in busy_until:
            name = f"vehicle {track}" if track else "depots"
            yield json.dumps({"ph": "M", "name": "thread_name", **where, "args": {"name": name}}) + ","
        now = round(event.time * _MICROSECONDS)
        start = busy_until.setdefault(track, 0)
        shape: dict[str, Any] = {"ph": "i", "s": "t", "ts": now}
        name = event.event
        if event.event in ("arrive", "deliver", "refill", "queue") and event.duration:
            start = max(start, round((event.time - event.duration) * _MICROSECONDS))  # slices must not overlap
            shape = {"ph": "X", "ts": start, "dur": now - start}
            busy_until[track] = now
            name = f"drive ({event.detail}) to" if event.event == "arrive" else name
        args = {key: value for key, value in zip(COLUMNS, row, strict=True) if value is not None or index == 0}
        entry = {"name": f"{name} {event.node or ''}".strip(), "cat": event.event, **shape, **where, "args": args}
        yield json.dumps(entry, separators=(",", ":")) + ("" if event.event == END else ",")
    yield "]}"


def _read_trace_events(path: Path) -> Iterator[NamedRow]:
    with path.open(encoding="utf-8-sig") as file:
        if file.readline(100).strip() != _TRACE_EVENT_HEAD:
            raise InputError(
                "This is not a Trace Event file as lrpsim writes it, with one entry on each line. Give a file that "
                "simulate --trace wrote, and do not reformat it."
            )
        for line in file:
            if line.strip() not in ("]}", "") and (entry := json.loads(line.rstrip().rstrip(",")))["ph"] != "M":
                yield _with_empty_values(entry["args"])


def _with_empty_values(args: NamedRow) -> NamedRow:
    """Restore the empty values that an entry of a Trace Event file leaves out. An entry that has any has them all."""
    if None in args.values():
        return args
    return {**dict.fromkeys(_COLUMNS_BY_VERSION.get(args.get("version", 0), ())), **args}


_FORMATS: dict[str, tuple[Callable[[Path, Iterable[Row]], None], Callable[[Path], Iterator[NamedRow]]]] = {
    ".csv": (lambda path, rows: write_csv(path, COLUMNS, rows), _read_csv),
    ".jsonl": (_write_jsonl, _read_jsonl),
    ".ndjson": (_write_jsonl, _read_jsonl),
    ".parquet": (_write_parquet, _read_parquet),
    ".json": (lambda path, rows: _write_lines(path, _trace_events(rows)), _read_trace_events),
}
