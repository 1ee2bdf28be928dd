"""Letting only the user's own browser tab reach the app."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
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

        own_answer = None if scope["type"] == "lifespan" else self._own_answer(HTTPConnection(scope))
        await (own_answer or self._app)(scope, receive, send_with_headers)

    def _own_answer(self, request: HTTPConnection) -> Response | None:
        """Return a refusal, or the redirect from the start-up address. Return None to let the request pass."""
        host = request.headers.get("host")
        if host not in self._hosts:
            return PlainTextResponse(_OTHER_HOST, 403)
        if request.headers.get("origin") not in (None, f"http://{host}"):
            return PlainTextResponse(_OTHER_SITE, 403)
        path = request.scope["path"]
        if path == "/" and self._is_token(request.query_params.get("token", "")):
            return RedirectResponse(f"/{self._token}/")
        if not self._is_token(path.removeprefix("/").partition("/")[0]):
            return PlainTextResponse(_NO_TOKEN, 403)
        return None

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self._token.encode())
