"""The flags as the user typed them, and refusing those that can have no effect."""

from collections import Counter
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

_TYPED = "lrpsim.arguments"

Overwrite = Annotated[
    bool,
    typer.Option(
        "--overwrite", help="Also replace files in the folder that lrpsim did not write, or that were edited."
    ),
]


class StrictCommand(TyperCommand):
    """A command that refuses a repeated flag, where Typer would silently keep the last value."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta[_TYPED] = tuple(args)
        *_, occurrences = self.make_parser(ctx).parse_args(list(args))
        for parameter, count in Counter(occurrences).items():
            if count > 1 and not parameter.multiple:
                ctx.fail(f"{parameter.opts[0]} is given {count} times, but it takes only one value. Give it once.")
        return super().parse_args(ctx, args)


def typed_arguments(context: typer.Context) -> tuple[str, ...]:
    """Return the words that the user typed after the command's name."""
    return tuple(context.meta[_TYPED])


def refuse_flags(reason: str, **flags: object) -> None:
    """Raise InputError if one of these flags was given. `reason` completes "It has no effect, because"."""
    from scenarios.errors import refuse

    given = [name.replace("_", "-") for name, value in flags.items() if value is not None and value is not False]
    refuse(f"--{name} has no effect here, because {reason}. Leave it out." for name in given)


def refuse_settings(reason: str, settings: dict[str, Any]) -> None:
    """Raise InputError if any scenario setting was given."""
    from scenarios.errors import refuse

    refuse(f"The setting {name} has no effect here, because {reason}. Leave it out." for name in settings)


def refuse_search_settings(settings: dict[str, Any]) -> None:
    """Raise InputError if a command that does not search was given a setting of the search section."""
    if "search" not in settings:
        return
    section = settings["search"]
    names = [f"search.{key}" for key in section] if isinstance(section, dict) else []
    refuse_settings("this command does not search for a design", dict.fromkeys(names or ["search"]))


def check_details(details: bool, as_json: bool) -> None:
    """Raise InputError if --details was given with --json."""
    if as_json:
        refuse_flags("--json always prints every result", details=details)


def check_overwrite(overwrite: bool, out: object) -> None:
    """Raise InputError if --overwrite was given without --out."""
    if out is None:
        refuse_flags("nothing is written without --out", overwrite=overwrite)
