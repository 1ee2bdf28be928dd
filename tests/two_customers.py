"""The files of a tiny problem, for tests of what commands write."""

import json
from pathlib import Path

DESIGN = {"depots": [{"id": "D", "size": 1000}], "routes": [{"depot": "D", "customers": ["A", "B"]}]}
FILES = {
    "c.csv": "id,x,y,demand\nA,0,10,5\nB,0,20,5\n",
    "d.csv": "id,x,y,capacity,cost\nD,0,0,1000,0\n",
    "o.csv": "date,customer,quantity\n2026-03-02,A,5\n2026-03-02,B,4\n2026-03-03,A,3\n2026-03-03,B,5\n",
    "s.toml": 'customers = "c.csv"\ndepots = "d.csv"\ncapacity = 10\n',
    "plan.json": json.dumps(DESIGN),
    "today.csv": "depot,route,customer\nD,1,A\nD,2,B\n",
    "study.toml": 'inputs = ["s.toml"]\niterations = 5\nreplications = 10\n',
}


def write_files(folder):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, text in FILES.items():
        Path(folder, name).write_text(text)


def files_in(folder="."):
    """Return the content of every file by its name."""
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
