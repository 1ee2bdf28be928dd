"""The program of a worker process. It runs the functions of `topics/` for the server, inside the project folder."""

import _thread
import gc
import json
import os
import queue
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, TextIO

from lrpsim.app.processes import Message, kill_with_children
from lrpsim.app.project import Project
from lrpsim.app.topics import READING_TOPICS, TOPICS
from lrpsim.app.topics.context import Context
from lrpsim.views.plain_words import in_plain_words
from scenarios.errors import InputError, InputWarning, hearing_warnings

_NETWORK_EVENTS = ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto")


def main() -> None:
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "w", encoding="utf-8")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever a library prints must not pass for a reply
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell ignores it for programs in the background
    gc.set_threshold(50_000, 20, 20)  # importing Numba makes many objects that live to the end
    warnings.simplefilter("ignore", InputWarning)  # they go into the answer
    sys.addaudithook(_refuse_the_network)
    requests: queue.SimpleQueue[Message] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    send = _sender(replies)
    context = Context(Project(Path(sys.argv[1])), send)
    while True:
        send(answer(context, requests.get()))


def answer(context: Context, request: Message) -> Message:
    """Do what a request asks. The answer has a `result` and its `warnings`, or else `problems`."""
    # The topics that read tables and rules choose their own words, since their messages lead to fields of a form.
    plain = str if request["topic"] in READING_TOPICS else in_plain_words
    try:
        os.chdir(context.project.path(""))  # each time, since another folder may have taken the project's place
        with hearing_warnings() as heard:
            result = _function(request)(context, **request["arguments"])
        return {"result": result, "warnings": list(dict.fromkeys(plain(str(warning)) for warning in heard))}
    except InputError as error:
        return {"problems": [found.to_dict() | {"message": plain(found.message)} for found in error.diagnostics]}
    except OSError as error:
        return {"problems": [found.to_dict() for found in _unusable_file(error).diagnostics]}
    except KeyboardInterrupt:
        return {"problems": [], "isCancelled": True}
    except Exception as error:
        traceback.print_exc()
        fault = f"lrpsim failed with {type(error).__name__}: {error}. This is a fault of lrpsim, so please report it."
        return {"problems": [found.to_dict() for found in InputError(fault).diagnostics], "isFault": True}


def _unusable_file(error: OSError) -> InputError:
    name = Path(str(error.filename)).name if error.filename else "The project folder"
    return InputError(
        f"{name} cannot be used: {error.strerror or error}. Check that it is there and that you may change it."
    )


def _function(request: Message) -> Callable[..., Any]:
    """Return the function that a request names. It checks its arguments against its type annotations."""
    from pydantic import ConfigDict, validate_call

    topic = import_module(f"lrpsim.app.topics.{request['topic']}") if request["topic"] in TOPICS else None
    for function in getattr(topic, "JOBS" if request["isJob"] else "CALLS", ()):
        if function.__name__ == request["name"]:
            return _explaining_mismatches(validate_call(config=ConfigDict(arbitrary_types_allowed=True))(function))
    raise InputError(f"The app has no function {request['topic']}/{request['name']}. Reload the page.")


def _explaining_mismatches(function: Callable[..., Any]) -> Callable[..., Any]:
    from pydantic import ValidationError

    def call(context: Context, /, **arguments: Any) -> Any:
        try:
            return function(context, **arguments)
        except ValidationError as failure:
            raise InputError(*(f"{error['loc'][0]}: {error['msg']}." for error in failure.errors())) from None

    return call


def _listen(requests: "queue.SimpleQueue[Message]") -> None:
    """Pass the server's requests on. The input ends when the server does, even if it was killed."""
    for line in sys.stdin.buffer:
        message = json.loads(line)
        if "stop" in message:
            _thread.interrupt_main()  # as Ctrl-C does, so a search ends with its best design
        else:
            requests.put(message)
    kill_with_children(os.getpid())


def _sender(replies: TextIO) -> Callable[[Message], None]:
    lock = threading.Lock()

    def send(message: Message) -> None:
        line = json.dumps(message, allow_nan=False, separators=(",", ":"), default=str) + "\n"
        with lock:
            replies.write(line)
            replies.flush()

    return send


def _refuse_the_network(event: str, _: tuple[Any, ...]) -> None:
    if event in _NETWORK_EVENTS:
        raise InputError("The app never contacts another address. To use a road server, run the command line.")


if __name__ == "__main__":
    main()
