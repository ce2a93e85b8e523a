"""Keeps the latest fits, so that a script which runs many versions of a study fits each thing once."""

from __future__ import annotations

import hashlib
import pickle
import threading
from collections.abc import Callable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

KEPT = 32
_results: dict[bytes, bytes] = {}
_lock = threading.Lock()


def remembered(function: Callable[P, R], *arguments: P.args, **keywords: P.kwargs) -> R:
    """The result of a function that depends on its arguments alone. No two callers get the same object."""
    key = hashlib.sha256(pickle.dumps((function.__module__, function.__name__, arguments, keywords))).digest()
    with _lock:
        if kept := _results.pop(key, None):
            _results[key] = kept  # the last to be dropped
    if kept:
        return pickle.loads(kept)
    result = function(*arguments, **keywords)
    with _lock:
        _results[key] = pickle.dumps(result)
        if len(_results) > KEPT:
            del _results[next(iter(_results))]
    return result
