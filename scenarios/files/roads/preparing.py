"""An extract as OSRM's files, made once for each content, profile and version of OSRM."""

import hashlib
import json
import logging
import os
import shutil
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from filelock import FileLock

from scenarios.errors import InputError
from scenarios.files.roads.backdrop import write_main_roads

NETWORK, MAIN_ROADS = "roads.osrm", "main-roads.npz"
_SIZES = "sizes.json"
_LAYOUT = 1  # of a prepared folder
_TRUCK = Path(__file__).with_name("truck.lua")
_LIKELY = "is the file damaged, as by a broken download, or is memory short?"
_HEARTBEAT = 10  # seconds

progress = logging.getLogger("lrpsim")


def cache_folder() -> Path:
    root = os.getenv("XDG_CACHE_HOME") or os.getenv("LOCALAPPDATA") or Path.home() / ".cache"
    return Path(root, "lrpsim", "roads")


def prepared(extract: Path, profile: str) -> Path:
    """The folder. It gets its name only once it is whole, so what an interrupted run leaves is never taken for one."""
    try:
        with extract.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256")
    except OSError as error:
        raise InputError(f"{extract}: cannot be read: {error.strerror or error}") from None
    digest.update(f"{_LAYOUT} {version('osrm-bindings')} {profile}".encode())
    digest.update(_TRUCK.read_bytes() if profile == "truck" else b"")
    folder = cache_folder() / digest.hexdigest()[:32]
    try:
        if not _is_whole(folder):
            folder.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(f"{folder}.lock"):
                if not _is_whole(folder):
                    _prepare(extract, profile, folder)
    except OSError as error:
        where = f"{folder.parent}, which XDG_CACHE_HOME moves"
        raise InputError(f"{extract}: cannot be prepared in {where}: {error.strerror or error}") from None
    return folder


def _sizes(folder: Path) -> dict[str, int]:
    return {path.name: path.stat().st_size for path in folder.iterdir() if path.name != _SIZES}


def _is_whole(folder: Path) -> bool:
    try:
        return bool(json.loads((folder / _SIZES).read_text()) == _sizes(folder))
    except (OSError, ValueError):
        return False


def _prepare(extract: Path, profile: str, folder: Path) -> None:
    for stale in folder.parent.glob(f"{folder.name}*/"):
        shutil.rmtree(stale, ignore_errors=True)
    package = find_spec("osrm")
    assert package and package.origin
    profiles = Path(package.origin).parent / "share" / "profiles"
    draft = Path(tempfile.mkdtemp(prefix=f"{folder.name}-", dir=folder.parent))
    try:
        progress.info(f"Preparing {extract.name} for a {profile}. That is done only once.")
        script, network = _TRUCK if profile == "truck" else profiles / "car.lua", draft / NETWORK
        _run("1 of 3, reading the roads", extract, profiles, "extract", "-p", script, "-o", network, extract.absolute())
        _run("2 of 3, indexing them", extract, profiles, "contract", network)
        progress.info("  3 of 3, drawing the main ones")
        write_main_roads(extract, draft / MAIN_ROADS)
        (draft / _SIZES).write_text(json.dumps(_sizes(draft)))
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _run(step: str, extract: Path, profiles: Path, *arguments: object) -> None:
    command = [sys.executable, "-Pm", "osrm", *map(str, arguments)]
    environment, began = os.environ | {"LRPSIM_OSRM_PROFILES": str(profiles)}, time.monotonic()
    progress.info(f"  {step}")
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=environment) as process:
        while True:
            try:
                output = process.communicate(timeout=_HEARTBEAT)[0]
                break
            except subprocess.TimeoutExpired:
                progress.info(f"  {step}, for {time.monotonic() - began:.0f} s")
    if process.returncode:
        lines = output.decode(errors="replace").strip().splitlines()
        errors = [line.partition("[error]")[2].strip() for line in lines if "[error]" in line]
        said = (errors or [f"it ended with the code {process.returncode}; {_LIKELY}"])[0][:300]
        raise InputError(f"{extract}: OSRM cannot prepare this as an OpenStreetMap extract with roads: {said}")
