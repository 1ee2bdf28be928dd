"""Starting from an example. Its tables go into a folder of their own, so that they never mix with a user's."""

from pathlib import Path

from lrpsim.app.topics.context import Context
from lrpsim.app.topics.data.drafts import free_name
from lrpsim.jobs.init import init
from lrpsim.jobs.scenario_file import ScenarioFile
from scenarios.examples import example_path
from scenarios.files.planning.table_kinds import KINDS

EXAMPLES_FOLDER = "examples"


def start_example(context: Context, example: str) -> str:
    """Put a new copy of an example into the project, and return the name of its scenario file."""
    file_name = example_path(example).name
    folder = free_name(context, f"{EXAMPLES_FOLDER}/{example}", "")
    init(folder, example)
    original = Path(folder, file_name)
    file = ScenarioFile(original)
    file.change({kind: f"{folder}/{table}" for kind, table in file.settings.items() if kind in KINDS})
    file.path = Path(free_name(context, f"example-{example}"))
    file.save()
    original.unlink()
    return file.path.name
