"""Write the generated parts of the manual: python tools/write_reference.py

A page marks each such part with `<!-- generated: WHAT -->` and `<!-- end -->`. WHAT is one of these:

    settings                       the tables of settings, from scenarios/settings_table/
    commands                       every command with its flags, from the command line's help
    function MODULE:NAME [-ARG]    a function or method, from its docstring, without any parameter named as -ARG

So the page lists the public functions itself, and nothing becomes public by accident.
"""

import inspect
import pkgutil
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import griffe
import typer

import lrpsim
from lrpsim.cli import app
from lrpsim.jobs.settings_reference import reference_lines

DOCS = Path(__file__).parents[1] / "docs"
GENERATED = re.compile(r"^<!-- generated: (.*?) -->\n.*?^<!-- end -->$", re.MULTILINE | re.DOTALL)
_LINE_WIDTH = 88
_STARS = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}


def regenerated(text: str) -> str:
    """Return a page with all its generated parts written anew."""
    writers = {"settings": reference_lines, "commands": command_lines, "function": function_lines}

    def rewritten(part: re.Match[str]) -> str:
        kind, *arguments = part[1].split()
        body = "\n".join(writers[kind](*arguments)).strip()
        return f"<!-- generated: {part[1]} -->\n\n{body}\n\n<!-- end -->"

    return GENERATED.sub(rewritten, text)


def shown_signature(target: str, *hidden: str) -> inspect.Signature:
    """Return a function's signature without `self`, and without the parameters that `hidden` names as -NAME."""
    signature = inspect.signature(pkgutil.resolve_name(target))
    shown = [each for name, each in signature.parameters.items() if name != "self" and f"-{name}" not in hidden]
    return signature.replace(parameters=shown)


def docstring_sections(target: str) -> dict[str, Any]:
    """Return the `text`, `parameters`, `returns` and `raises` of a function's docstring, as far as it has them."""
    docstring = griffe.Docstring(inspect.getdoc(pkgutil.resolve_name(target)) or "")
    sections = docstring.parse("google", warnings=False, returns_multiple_items=False, returns_named_value=False)
    return {section.kind.value: section.value for section in reversed(sections)}


def function_lines(target: str, *hidden: str) -> Iterator[str]:
    """Yield the reference of one function or method."""
    module, name = target.split(":")
    is_method = "." in name
    signature = shown_signature(target, *hidden)
    sections = docstring_sections(target)
    call = name if is_method else f"{module}.{name}"
    yield from (f"{'####' if is_method else '###'} `{call.removeprefix('lrpsim.')}`", "")
    yield from ("```signature", _call_text(call, signature), "```", "", sections["text"])
    descriptions = {entry.name.lstrip("*"): entry.description for entry in sections.get("parameters", ())}
    if signature.parameters:
        yield from ("", "**Parameters**", "")
    for parameter in signature.parameters.values():
        label = _STARS.get(parameter.kind, "") + parameter.name
        yield f"- `{label}`{_type_note(parameter.annotation)}: {_one_line(descriptions.get(parameter.name, ''))}"
    for entry in sections.get("returns", ()):
        yield from ("", f"**Returns**{_type_note(signature.return_annotation)}: {_one_line(entry.description)}")
    for entry in sections.get("raises", ()):
        yield from ("", f"**Raises** `{entry.annotation}`: {_one_line(entry.description)}")


def _call_text(name: str, signature: inspect.Signature) -> str:
    bare = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    parameters = str(inspect.Signature(bare))
    if len(name + parameters) <= _LINE_WIDTH:
        return name + parameters
    return f"{name}(\n    " + parameters[1:-1].replace(", ", ",\n    ") + ",\n)"


def _type_note(annotation: Any) -> str:
    """Return a type in brackets, or nothing if it says nothing or names a class that is not public."""
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    own_classes = re.findall(r"\b(?:lrpsim|optimizer|des|scenarios)(?:\.\w+)*\.(\w+)", text)
    is_public = set(own_classes) <= set(lrpsim.__all__)
    text = re.sub(r"(\w+\.)+(?=\w)", "", text)
    return f" (`{text}`)" if is_public and text not in ("Any", "_empty") else ""


def _one_line(text: str) -> str:
    return " ".join(text.split())


def command_lines() -> Iterator[str]:
    """Yield the help of `lrpsim` and of each command, exactly as `--help` prints it."""
    program = typer.main.get_command(app)
    context = typer.Context(program, info_name="lrpsim", terminal_width=_LINE_WIDTH)
    yield from ("```help", program.get_help(context).rstrip(), "```")
    for name, command in program.commands.items():
        help_text = command.get_help(typer.Context(command, parent=context, info_name=name))
        yield from ("", f"### `lrpsim {name}`", "", "```help", help_text.rstrip(), "```")


if __name__ == "__main__":
    for page in sorted(DOCS.glob("*.md")):
        old = page.read_text("utf-8")
        new = regenerated(old)
        if new != old:
            page.write_text(new, "utf-8")
            print(f"wrote docs/{page.name}")
