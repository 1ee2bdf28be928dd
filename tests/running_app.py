"""The app as tests use it: a real server in a process of its own, on a folder that the test has made."""

import signal
import subprocess
import sys
import time
from urllib.parse import parse_qs, urlsplit

import urllib3

HOSTILE = "<img src=x onerror=alert(1)>"
_WITHOUT_COMPILING = (
    "import sys, pathlib; from lrpsim.app.server import serve; "
    "serve(pathlib.Path(sys.argv[1]), None, lambda address: print(address, flush=True), compiles=False)"
)


def eventually(condition, patience=300):
    """Return the condition's first true value. The patience only keeps a broken test from hanging."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)
    return value


class RunningApp:
    """`address` is the start-up address, and `base` is what every path of the app starts with."""

    def __init__(self, folder, through_the_command=False):
        self.folder = folder
        program = ["-m", "lrpsim", "app", "--no-browser"] if through_the_command else ["-c", _WITHOUT_COMPILING]
        self.process = subprocess.Popen([sys.executable, *program, folder], stdout=subprocess.PIPE, text=True)
        self.address = self.process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port = parts.port
        self.origin = f"http://{parts.netloc}"
        (self.token,) = parse_qs(parts.query)["token"]
        self.base = f"{self.origin}/{self.token}/"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        self.process.stdout.close()
        return self.process.wait()

    def request(self, method, path, **more):
        return urllib3.request(method, self.base + path, retries=False, timeout=300, **more)

    def overview(self):
        return self.request("GET", "api/overview").json()

    def call(self, name, /, **arguments):
        return self.request("POST", f"api/calls/{name}", json=arguments).json()

    def start(self, name, /, **arguments):
        topic, name = name.split("/")
        job = {"topic": topic, "name": name, "title": name, "arguments": arguments}
        return self.request("POST", "api/jobs", json=job).json()["id"]

    def job(self, id_):
        return self.request("GET", f"api/jobs/{id_}").json()

    def ended(self, id_):
        eventually(lambda: self.job(id_)["state"] not in ("waiting", "running", "stopping"))
        return self.job(id_)
