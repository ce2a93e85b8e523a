"""Comparing names, and putting names and amounts into messages."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import lru_cache


@lru_cache(maxsize=1 << 16)
def key(name: str) -> str:
    """A name without what typing changes: letter case, character width, and the separators between its words."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\s_.\-‐–—]+", " ", folded).strip() or folded


def listed(names: Iterable[str], most: int = 8) -> str:
    """Names joined by commas, cut short when there are many."""
    items = list(names)
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name or, when none is near, the choices."""
    spelled = {key(choice): choice for choice in known}
    if not spelled:
        return "There are none to choose from."
    near = difflib.get_close_matches(key(name), spelled, n=1)
    return f'Did you mean "{spelled[near[0]]}"?' if near else f"The choices are {listed(spelled.values(), 12)}."


def amount(value: float) -> str:
    """A sum of money in any unit, with thousands commas and enough digits to show a difference."""
    if value and abs(value) < 1e-4:
        return f"{value:.3g}"
    return f"{value:,.0f}" if abs(value) >= 1e7 else f"{value + 0.0:,.7g}"


def counted(count: int, noun: str) -> str:
    """`1 cell`, `2 cells`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def resolved(name: str, known: Collection[str]) -> str:
    """The one known name that this name spells loosely, or else the name as it is."""
    if not name or name in known:
        return name
    alike = [choice for choice in known if key(choice) == key(name)]
    return alike[0] if len(alike) == 1 else name
