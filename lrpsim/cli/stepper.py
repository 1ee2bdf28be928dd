"""Stepping through a day at a prompt."""

from collections.abc import Callable

from des.results.events import Event
from lrpsim.jobs.replay import Replay
from lrpsim.views.event_sentences import narrate
from lrpsim.views.formatting import amount, money, printable
from scenarios.files.tables.spellings import clock_minutes
from scenarios.timetable import clock_time

HELP = (
    "Enter or n: next   b: back   f: next failure   t TIME: jump   v N: only vehicle N   v: all vehicles   "
    "s: where everyone is   a: all the rest   q: quit"
)


def line(event: Event, clock: bool) -> str:
    return f"{clock_time(event.time) if clock else f'{event.time:.2f}':>9}  {narrate(event)}"


def heading(day: Replay) -> str:
    costs = ", ".join(f"{kind} {money(cost)}" for kind, cost in day.costs.items() if cost or kind == "failure")
    label = f" ({day.label})" if day.label else ""
    return f"Day {day.replication}{label} costs {money(day.total)}: {costs}. {day.explain()}"


def step_through(day: Replay, ask: Callable[[str], str] = input) -> None:
    print(HELP)
    while True:
        try:
            command, _, argument = ask(f"[{day.position + 1}/{len(day)}] ").strip().lower().partition(" ")
        except EOFError:
            return
        if command in ("q", "quit"):
            return
        try:
            day = _obey(day, command, argument.strip())
        except ValueError as error:
            print(printable(f"That did not work: {error}"))


def _obey(day: Replay, command: str, argument: str) -> Replay:
    def tell(event: Event | None, otherwise: str) -> None:
        print(line(event, day.clock) if event else otherwise)

    match command:
        case "" | "n" | "next":
            tell(day.step(), "The day is over.")
        case "b" | "back":
            tell(day.back(), "This is the start of the day.")
        case "f" | "failure":
            tell(day.next_failure(), "There is no further failure.")
        case "t" | "time":
            tell(
                day.seek(float(argument) if (minutes := clock_minutes(argument)) is None else minutes),
                "This is the start of the day.",
            )
        case "v" | "vehicle":
            day = day.following(None if argument in ("", "all") else int(argument))
            print(f"Following {'all vehicles' if argument in ('', 'all') else f'vehicle {argument} only'}.")
        case "s" | "state":
            for vehicle, state in day.state().items():
                doing = f"{state.activity.replace('_', ' ')}, last at {state.node}"
                print(printable(f"Vehicle {vehicle}: {doing}, load {amount(state.load)}, cost {money(state.cost)}"))
        case "a" | "all":
            while event := day.step():
                print(line(event, day.clock))
        case _:
            print(HELP)
    return day
