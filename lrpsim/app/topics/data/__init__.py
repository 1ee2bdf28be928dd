"""Loading data: which table is which, how its columns are understood, and the answers to the reader's questions."""

from lrpsim.app.topics.data.examples import start_example
from lrpsim.app.topics.data.questions import answer, take_back
from lrpsim.app.topics.data.reviewing import review
from lrpsim.app.topics.data.sources import add_files, set_use
from lrpsim.app.topics.run_folders import have_changed

CALLS = (start_example, add_files, set_use, review, answer, take_back, have_changed)
