"""Stepping through a day at a prompt."""

import sys
from collections.abc import Callable

from des.results.events import Event
from lrpsim.jobs.replayed_day import Replay
from lrpsim.views.event_sentences import change_text
from lrpsim.views.formatting import COST_WORDS, amount, money, printable
from lrpsim.views.tables.what_if import experiment_sections
from lrpsim.views.terminal import console_on, show
from scenarios.files.tables.spellings import clock_minutes
from scenarios.routes.timetable import clock_time

HELP = (
    "Enter or n: next   b: back   f: next refill or problem   d: next decision   t TIME: go to a time\n"
    "v N: only vehicle N   v: all vehicles   s: where everyone is   a: all the rest   q: quit\n"
    "c CHANGE: run the day with a change, such as demand.C7=30   r: back to the real day\n"
    "At a decision, o: take the other choice   w: compare both choices"
)


def line(event: Event, day: Replay) -> str:
    """Return an event's time and its sentence."""
    return f"{clock_time(event.time) if day.clock else f'{event.time:.2f}':>9}  {day.sentence(event)}"


def heading(day: Replay) -> str:
    """Return the day's number, its costs and their explanation."""
    costs = ", ".join(
        f"{COST_WORDS[kind]} {money(cost)}" for kind, cost in day.costs.items() if cost or kind == "failure"
    )
    label = f" ({day.label})" if day.label else ""
    changes = ", ".join(change_text(change, day.clock) for change in day.changes)
    changed = printable(f", changed by {changes},") if changes else ""
    return f"Day {day.replication}{label}{changed} costs {money(day.total)}: {costs}.\n{day.explain()}"


def introduce(day: Replay) -> None:
    """Print the day's costs, and then the effect of its changes, or else its main causes."""
    print(heading(day))
    sections = day.consequences.sections() if day.consequences else experiment_sections(day.experiments, day.total)
    if sections:
        print()
        show(sections, console_on(sys.stdout))


def step_through(day: Replay, ask: Callable[[str], str] = input) -> None:
    """Read commands with `ask` and carry them out, until the user quits or the input ends."""
    print(HELP)
    while True:
        prompt = f"[{'changed ' if day.changes else ''}{day.position + 1}/{len(day)}] "
        try:
            command, _, argument = ask(prompt).strip().partition(" ")
        except EOFError:
            return
        if command.lower() in ("q", "quit"):
            return
        try:
            day = _obey(day, command.lower(), argument.strip())
        except ValueError as error:
            print(printable(f"That did not work. {error}"))


def _obey(day: Replay, command: str, argument: str) -> Replay:
    """Carry out one command, and return the day with which to continue. Raises ValueError if the command fails."""

    def tell(event: Event | None, otherwise: str) -> None:
        print(line(event, day) if event else otherwise)

    match command:
        case "" | "n" | "next":
            tell(day.step(), "The day is over.")
        case "b" | "back":
            tell(day.back(), "This is the start of the day.")
        case "f" | "failure":
            tell(day.next_failure(), "No more refills or problems follow.")
        case "d" | "decision":
            tell(day.next_decision(), "No more decisions follow.")
        case "o" | "other" if day.current is not None and day.current.event == "action":
            raise ValueError("This is a dispatcher's action. To overrule it, type c restock.CUSTOMER=true or false.")
        case "o" | "other":
            if day.current is None or day.current.event != "decision":
                raise ValueError("The current event is not a decision. Press d to go to the next decision.")
            day = _change(day, f"restock.{day.current.target}={not day.current.restock}")
        case "c" | "change":
            day = _change(day, argument)
        case "r" | "real":
            day = day if day.real is None else day.real.at_the_moment_of(day)
            print(f"This is {'a saved day, changed' if day.changes else 'the real day'}. It costs {money(day.total)}.")
            tell(day.current, "This is the start of the day.")
        case "w" | "weigh":
            print(day.weigh(argument or None))
        case "t" | "time":
            minutes = clock_minutes(argument)
            time = float(argument) if minutes is None else minutes
            tell(day.seek(time), "This is the start of the day.")
        case "v" | "vehicle":
            vehicle = None if argument.lower() in ("", "all") else int(argument)
            day = day.following(vehicle)
            print(f"Following {'all vehicles' if vehicle is None else f'vehicle {vehicle} only'}.")
        case "s" | "state":
            for vehicle, state in day.state().items():
                doing = f"{state.activity.replace('_', ' ')}, last at {state.node}"
                print(printable(f"Vehicle {vehicle}: {doing}, load {amount(state.load)}, cost {money(state.cost)}"))
        case "a" | "all":
            while event := day.step():
                print(line(event, day))
        case _:
            print(HELP)
    return day


def _change(day: Replay, change: str) -> Replay:
    changed = day.what_if(change).at_the_moment_of(day)
    print(changed.consequences)
    if changed.current:
        print(line(changed.current, changed))
    return changed
