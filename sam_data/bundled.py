"""The SAMs that come with the package."""

from __future__ import annotations

from functools import cache
from importlib.resources import files

import numpy as np

from sam_data.errors import DataError
from sam_data.estimate import Database, estimate
from sam_data.priors import Priors, read_priors

_DATA = files("sam_data") / "data"

BUNDLED = tuple(sorted(folder.name for folder in _DATA.iterdir() if (folder / "accounts.csv").is_file()))


def load_bundled(name: str, rng: np.random.Generator | None = None, spread: float = 0.0) -> Database:
    """Estimate a bundled SAM from its priors. With `rng` and a `spread` in logs, the priors are perturbed first."""
    if name not in BUNDLED:
        raise DataError(f"No bundled SAM is named {name!r}. Choose from: {', '.join(BUNDLED)}.")
    return estimate(_priors(name), rng, spread)


@cache
def _priors(name: str) -> Priors:
    return read_priors(_DATA / name)
