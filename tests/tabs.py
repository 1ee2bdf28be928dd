"""A browser tab that tests can use alike in Chromium and in Firefox.

Playwright drives Chromium. It cannot drive Debian's Firefox, which is driven through WebDriver BiDi instead.
"""

import asyncio
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor

from tornado.websocket import websocket_connect

_TWO_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
_WEBDRIVER_KEYS = {
    "Tab": "\ue004",
    "Enter": "\ue006",
    "Shift": "\ue008",
    "Alt": "\ue00a",
    "Escape": "\ue00c",
    "Space": " ",
    "End": "\ue010",
    "Home": "\ue011",
    "ArrowLeft": "\ue012",
    "ArrowRight": "\ue014",
    "ArrowDown": "\ue015",
}


class Tab:
    """What the tests do with a page. Each question waits until the page has drawn itself."""

    def ask(self, expression):
        """Evaluate JavaScript, in which `player` is the page's player and `all(selector)` lists elements."""
        script = f"""(async () => {{
            const {{ player }} = await import("lrpsim/page.js");
            const all = (selector) => [...document.querySelectorAll(selector)];
            await {_TWO_FRAMES};
            return JSON.stringify((await ({expression})) ?? null);
        }})()"""
        return json.loads(self.evaluate(script))

    def texts(self, selector):
        """Return the text of each matching element that can be seen."""
        return self.ask(f"all({selector!r}).filter(one => one.checkVisibility()).map(one => one.textContent.trim())")

    def click(self, selector, x=None, y=None):
        """Click on the first matching element, by default in its middle."""
        box = self.ask(
            f"(all({selector!r})[0].scrollIntoView({{block: 'center'}}), all({selector!r})[0].getClientRects()[0])"
        )
        x = box["width"] / 2 if x is None else x
        y = box["height"] / 2 if y is None else y
        self.click_at(round(box["x"] + x), round(box["y"] + y))


class ChromiumTab(Tab):
    def __init__(self, browser):
        self.page = browser.new_page(offline=True)
        self.faults = []
        self.page.on("pageerror", lambda error: self.faults.append(error))

    def open(self, path, width=1366, height=768):
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.goto(path.as_uri())

    def evaluate(self, script):
        return self.page.evaluate(script)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def click_at(self, x, y):
        self.page.mouse.click(x, y)

    def close(self):
        self.page.close()


class FirefoxTab(Tab):
    def __init__(self, program, profile):
        command = [program, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        address = next(line.split()[-1] for line in self.process.stderr if "WebDriver BiDi listening" in line)
        self.faults = []
        self._sent = 0
        self._thread = ThreadPoolExecutor(2)  # Playwright occupies the main thread's event loop
        self._thread.submit(self.process.stderr.read)
        self._loop = asyncio.new_event_loop()
        self._socket = self._wait_for(lambda: websocket_connect(f"{address}/session"))
        self._send("session.new", capabilities={})
        self._send("session.subscribe", events=["log.entryAdded"])
        self._context = self._send("browsingContext.create", type="tab")["context"]

    def _wait_for(self, start):
        async def run():
            return await asyncio.wait_for(start(), 120)

        return self._thread.submit(self._loop.run_until_complete, run()).result()

    def _send(self, method, **params):
        self._sent += 1
        self._wait_for(
            lambda: self._socket.write_message(json.dumps({"id": self._sent, "method": method, "params": params}))
        )
        while True:
            message = json.loads(self._wait_for(self._socket.read_message))
            if message.get("id") == self._sent:
                assert message["type"] == "success", message
                return message["result"]
            if message.get("params", {}).get("level") == "error":
                self.faults.append(message["params"]["text"])

    def _perform(self, kind, actions):
        source = {"type": kind, "id": kind, "actions": actions}
        self._send("input.performActions", context=self._context, actions=[source])

    def open(self, path, width=1366, height=768):
        self._send("browsingContext.setViewport", context=self._context, viewport={"width": width, "height": height})
        self._send("browsingContext.navigate", context=self._context, url=path.as_uri(), wait="complete")

    def evaluate(self, script):
        answer = self._send("script.evaluate", expression=script, target={"context": self._context}, awaitPromise=True)
        assert answer["type"] == "success", answer["exceptionDetails"]["text"]
        return answer["result"].get("value")

    def press(self, *keys):
        actions = []
        for key in keys:
            held = [_WEBDRIVER_KEYS.get(name, name) for name in key.split("+")]
            actions += [{"type": "keyDown", "value": value} for value in held]
            actions += [{"type": "keyUp", "value": value} for value in reversed(held)]
        self._perform("key", actions)

    def click_at(self, x, y):
        clicking = [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        self._perform("pointer", [{"type": "pointerMove", "x": x, "y": y}, *clicking])

    def close(self):
        self.process.terminate()
        self.process.wait()
        self._thread.shutdown(wait=False)
