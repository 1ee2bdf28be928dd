"""The user's own OSRM server, by its HTTP API. No other address is ever contacted."""

import json
import time
from collections.abc import Callable
from http.client import HTTPException
from typing import Any, TypeVar
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, ProxyHandler, build_opener

import numpy as np

from lrpsim_jit import Array
from scenarios.errors import InputError
from scenarios.files.roads.router import RoadTable, line_in, table_in

T = TypeVar("T")

_BLOCK = 100  # a server as shipped takes 100 × 100 pairs
_TIMEOUT, _PAUSES = 60, (0.5, 2, 5)  # seconds
_TOO_LONG = (413, 414, 431)
_PASSING = (408, 429, 500, 502, 503, 504)
_MOST_BYTES = 50_000_000


class _TooBig(InputError):
    pass


class _StayHere(HTTPRedirectHandler):
    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class Server:
    def __init__(self, address: str) -> None:
        try:
            parts = urlsplit(address.strip())
            is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_sound = False
        if not is_sound or parts.username or parts.query or parts.fragment or not address.isascii():
            raise InputError("roads: a server's address is as http://localhost:5000, without a password or a query")
        self._base, self.name = parts.geturl().rstrip("/"), f"the OSRM server at {parts.netloc}"
        is_local = parts.hostname in ("localhost", "127.0.0.1", "::1")
        self._opener = build_opener(_StayHere, ProxyHandler({} if is_local else None))

    def table(self, points: Array) -> RoadTable:
        """In blocks, which are halved for as long as the server refuses them."""
        size = _BLOCK
        while True:
            try:
                return self._in_blocks(points, size)
            except _TooBig:
                if (size := min(size, len(points)) // 2) < 1:
                    raise

    def _in_blocks(self, points: Array, size: int) -> RoadTable:
        blocks = [np.arange(start, min(len(points), start + size)) for start in range(0, len(points), size)]
        square = len(points), len(points)
        whole = RoadTable(np.empty(square), np.empty(square), np.empty_like(points), np.empty(len(points)))
        for rows in blocks:
            for columns in blocks:
                part, cells = self._block(points, rows, columns), np.ix_(rows, columns)
                whole.distances[cells], whole.durations[cells] = part.distances, part.durations
            whole.snapped[rows], whole.snaps[rows] = part.snapped, part.snaps
        return whole

    def _block(self, points: Array, rows: Array, columns: Array) -> RoadTable:
        """OSRM snaps otherwise if all places of a request lie in one small network. And it takes no single place.

        So the first and the last are always there.
        """
        asked = np.unique(np.r_[rows, columns, 0, len(points) - 1])
        sources, targets = (";".join(map(str, np.searchsorted(asked, nodes))) for nodes in (rows, columns))
        options = f"sources={sources}&destinations={targets}&annotations=duration,distance"
        part = self._ask("table", points[asked], options, table_in)
        if (
            not part.distances.shape
            == part.durations.shape
            == (len(part.snaps), len(columns))
            == (len(rows), len(columns))
        ):
            raise InputError(f"roads: {self.name} sent a table of another size than was asked for")
        return part

    def nearest(self, point: Array) -> float:
        return self._ask("nearest", point[None], "number=1", lambda reply: float(reply["waypoints"][0]["distance"]))

    def line(self, origin: Array, destination: Array) -> Array:
        return self._ask("route", np.array([origin, destination]), "overview=simplified&geometries=geojson", line_in)

    def main_roads(self, low: Array, high: Array) -> list[Array]:
        return []

    def _ask(self, service: str, points: Array, options: str, read: Callable[[Any], T]) -> T:
        places = ";".join(f"{x:.6f},{y:.6f}" for x, y in points.tolist())
        status, body = self._fetch(f"{self._base}/{service}/v1/driving/{places}?{options}&generate_hints=false")
        try:
            reply = json.loads(body)
            code, message = str(reply["code"]), str(reply.get("message", ""))[:200]
        except (ValueError, KeyError, TypeError, RecursionError):
            code, message = None, ""
        if code == "TooBig" or status in _TOO_LONG:
            raise _TooBig(f"roads: {self.name} refuses even the smallest request as too big")
        if code is None:
            raise InputError(
                f"roads: {self.name} answers with HTTP {status}, and not as OSRM does; is that its address?"
            )
        if code != "Ok":
            raise InputError(f"roads: {self.name} answers {code}: {message}")
        try:
            return read(reply)
        except KeyError as error:
            raise InputError(f"roads: the reply of {self.name} lacks {error}; it takes OSRM 5.21 or later") from None
        except (ValueError, TypeError, IndexError):
            raise InputError(f"roads: the reply of {self.name} is not laid out as OSRM's are") from None

    def _fetch(self, url: str) -> tuple[int, bytes]:
        """What may pass is tried again."""
        for pause in (*_PAUSES, None):
            try:
                try:
                    response = self._opener.open(url, timeout=_TIMEOUT)
                except HTTPError as refusal:
                    response = refusal
                with response:
                    if response.status not in _PASSING:
                        body = response.read(_MOST_BYTES)
                        if not getattr(response, "length", 0):
                            return response.status, body
                    failure = f"HTTP {response.status}" if response.status in _PASSING else "the reply broke off"
            except (OSError, HTTPException) as error:
                failure = str(getattr(error, "reason", error)) or type(error).__name__
            if pause is not None:
                time.sleep(pause)
        raise InputError(f"roads: {self.name} failed {len(_PAUSES) + 1} times: {failure}")
