"""Letting only the user's own browser tab reach the app."""

import hmac
import secrets
from pathlib import PurePosixPath
from urllib.parse import quote

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_NO_TOKEN = "This address lacks the app's token. Open the whole address that lrpsim app printed when it started."
_OTHER_HOST = "The app answers only at 127.0.0.1 or localhost. Open the address that lrpsim app printed."
_OTHER_SITE = "The app takes no requests from other web sites."
_HEADERS = {
    # Pictures from other sites are allowed for map tiles, which are off unless the user turns them on.
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data: https:; style-src 'self' 'unsafe-inline'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "strict-origin",  # the token must not reach a provider of map tiles
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """Refuses a request that has no token, names another host, or comes from another site.

    The token is the first part of every path, so each relative link carries it. A cookie would not do, because a
    browser sends it to every port of this computer.

    A saved page may be somebody else's work, and its scripts can read its address. So it is shown under a key instead
    of the token. The key opens only the page's own folder, and only for reading.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app = app
        self._token = token
        self._hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
        elif own_answer := self._own_answer(HTTPConnection(scope)):
            await own_answer(scope, receive, send_with_headers)
        else:
            _, rest = _split(scope["path"])
            await self._app({**scope, "path": f"/{self._token}/{rest}"}, receive, send_with_headers)

    def _own_answer(self, request: HTTPConnection) -> Response | None:
        """Return a refusal, or a redirect. Return None to let the request pass."""
        host = request.headers.get("host")
        if host not in self._hosts:
            return PlainTextResponse(_OTHER_HOST, 403)
        if request.headers.get("origin") not in (None, f"http://{host}"):
            return PlainTextResponse(_OTHER_SITE, 403)
        secret, rest = _split(request.scope["path"])
        if request.scope["path"] == "/" and _are_equal(request.query_params.get("token", ""), self._token):
            return RedirectResponse(f"/{self._token}/")
        is_read = request.scope["method"] in ("GET", "HEAD") and rest.startswith("files/")
        file = PurePosixPath(rest)
        if not _are_equal(secret, self._token):
            return None if is_read and self._opens(secret, file) else PlainTextResponse(_NO_TOKEN, 403)
        if not request.scope["path"].startswith(f"/{secret}/"):
            return RedirectResponse(f"/{self._token}/")  # without the slash, relative links would lose the token
        is_shown = "text/html" in request.headers.get("accept", "") and "download" not in request.query_params
        if is_read and is_shown and file.suffix.lower() == ".html":
            return _sending_on_to(f"/{self._key_of(file.parent)}/{quote(str(file))}")
        return None

    def _key_of(self, folder: PurePosixPath) -> str:
        return hmac.new(self._token.encode(), str(folder).encode(errors="replace"), "sha256").hexdigest()[:32]

    def _opens(self, key: str, file: PurePosixPath) -> bool:
        stays_inside = ".." not in file.parts and "\\" not in str(file)
        return stays_inside and any(_are_equal(key, self._key_of(folder)) for folder in file.parents)


def _sending_on_to(address: str) -> Response:
    """Return an empty page that opens another. After a redirect, Firefox would tell that page the first address."""
    policy = "default-src 'self'; frame-ancestors 'self'"
    return HTMLResponse("<!doctype html>", headers={"Refresh": f"0; url={address}", "Content-Security-Policy": policy})


def _split(path: str) -> tuple[str, str]:
    """Return the first part of a path, and the rest."""
    first, _, rest = path.removeprefix("/").partition("/")
    return first, rest


def _are_equal(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())
