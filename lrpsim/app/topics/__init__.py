"""What the browser can ask a worker for, with a module for each topic.

A topic lists its short functions in `CALLS` and its long ones in `JOBS`. Each takes a `Context` and keywords with type
annotations, and returns plain values that JSON can hold. It raises InputError for whatever the user must correct.
"""

READING_TOPICS = ("data", "rules")
"""The topics that never simulate. Their calls have a worker of their own."""
TOPICS = (*READING_TOPICS, "preparing", "solving", "editing", "replaying", "comparing", "exporting")
