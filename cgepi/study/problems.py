"""Puts pydantic's findings into a user's words: every problem at once, each with its key and a remedy."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError

from cgepi.errors import InputError
from sam_data.wording import counted, suggestion

Place = tuple[str | int, ...]


class SettingsError(InputError):
    """Lists all that is wrong with some settings. Raise it again with another `source` to blame that instead."""

    def __init__(self, source: str, problems: Sequence[str]) -> None:
        super().__init__(source, problems)
        self.source, self.problems = source, problems

    def __str__(self) -> str:
        lines = "".join(f"\n  {problem}" for problem in self.problems)
        return f"{self.source}: {counted(len(self.problems), 'problem')}{lines}"


def describe(error: ValidationError, model: type[BaseModel], given: Mapping[str, Any], prefix: str = "") -> list[str]:
    """A line for each key that is wrong. Of the ways in which a value fails a union, the most telling is kept."""
    found: dict[Place, list[Any]] = {}
    for problem in error.errors():
        found.setdefault(_place(problem, given), []).append(problem)
    lines = []
    for place, problems in found.items():
        if any(other[: len(place)] == place and other != place for other in found):
            continue
        problem = min(problems, key=lambda p: p["type"].endswith(("_type", "_parsing", "_instance_of")))
        words = _words(problem, place, model)
        if problem["type"] == "literal_error" and any(p["type"].startswith("float") for p in problems):
            words += " Or give a number, such as 0.03, without quotes."
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place)
        lines.append(f"{(prefix + key).lstrip('.') or 'study'}: {words}")
    return lines


def _place(problem: Any, given: Any) -> Place:
    """The problem's location, without the tags that pydantic adds for the members of a union."""
    place: list[str | int] = []
    for part in problem["loc"]:
        in_list = isinstance(given, list | tuple) and isinstance(part, int) and part < len(given)
        if in_list or (isinstance(given, Mapping) and part in given):
            place.append(part if in_list else str(part))
            given = given[part]
    return (*place, problem["loc"][-1]) if problem["type"] == "missing" else tuple(place)


def _words(problem: Any, place: Place, model: type[BaseModel]) -> str:
    kind, value = problem["type"], problem["input"]
    if kind == "extra_forbidden":
        return f"there is no such setting. {suggestion(str(place[-1]), _keys(model, place[:-1]))}"
    if kind == "missing":
        return "this is required. Add it."
    if kind == "too_short" and not value:
        return "this is empty. Add an entry, or remove the key."
    choices = re.findall(r"'([^']*)'", problem.get("ctx", {}).get("expected", "")) if kind == "literal_error" else []
    if choices and isinstance(value, str):
        return f"'{value}' is not a choice. {suggestion(value, choices)}"
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    message = message.replace("a valid ", "a ").replace("a integer", "an integer").replace("a tuple", "a list")
    message = re.sub(r"a dictionary( or instance of \w+)?", "a table", message)
    return f"{message}." if kind == "value_error" else f"{message}, not {str(value)[:40]!r}."


def _keys(annotation: Any, place: Place) -> list[str]:
    """The settings that may stand at a place."""
    if isinstance(annotation, type) and not get_origin(annotation) and issubclass(annotation, BaseModel):
        if not place:
            return [name for name, field in annotation.model_fields.items() if not field.exclude]
        field = annotation.model_fields.get(str(place[0]))
        return _keys(field.annotation, place[1:]) if field else []
    inner = place[1:] if get_origin(annotation) in (dict, tuple) else place
    return [key for argument in get_args(annotation) for key in _keys(argument, inner)]
