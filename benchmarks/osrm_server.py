"""A real OSRM server, for the benchmarks and the tests."""

import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def served(network: Path, *options: str) -> Iterator[str]:
    """The address of an osrm-routed on the loopback address."""
    import osrm

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    program = Path(osrm.__file__).parent / "bin" / "osrm-routed"
    command = [program, network, "--ip", "127.0.0.1", "--port", str(port), "--threads", "1", *options]
    with tempfile.TemporaryFile() as log, subprocess.Popen(command, stdout=log, stderr=log) as server:
        try:
            while server.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()
