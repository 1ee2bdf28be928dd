"""Taking results away: a design's files, its drivers' sheets and its traces."""

from lrpsim.app.topics.exporting.documents import listing, make_missing, make_sheets, plan_sheets
from lrpsim.app.topics.exporting.traces import describe_trace, write_long_trace, write_short_trace

CALLS = (listing, make_sheets, describe_trace, write_short_trace)
JOBS = (make_missing, plan_sheets, write_long_trace)
