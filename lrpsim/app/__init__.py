"""The app in the browser: a local server over the public jobs.

The server imports nothing heavy, so that it starts at once. All work on scenarios is done by worker processes, in the
functions of `topics/`. The browser's side is in `static/`.
"""
