"""A whole draw of the `botswana` ensemble: a SAM, an epidemic and settings drawn, and 162 years run and saved."""

import tempfile
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np

import cgepi

DRAWS = 12


class Enough(Exception):
    """Stops the ensemble before its report, which is not timed."""


def draw_seconds(yardstick: Callable[[], float]) -> tuple[float, float]:
    """The median CPU time of a draw in this process, and the median of its ratio to the `yardstick`'s seconds.

    The two take turns, so that both meet the same load on the host.
    """
    began, draws, yardsticks = [], [], []

    def note(message: str) -> None:
        if not message.startswith("Draws finished"):
            return
        if began:
            draws.append(time.process_time() - began[-1])
            yardsticks.append(yardstick())
        if len(draws) == DRAWS:
            raise Enough
        began.append(time.process_time())

    with tempfile.TemporaryDirectory() as folder, suppress(Enough):
        cgepi.run_ensemble(cgepi.load_study("botswana"), folder, draws=DRAWS, seed=1, workers=1, progress=note)
    if len(draws) < DRAWS:
        raise SystemExit("The ensemble did not report each of its draws, so they cannot be timed.")
    return float(np.median(draws)), float(np.median(np.divide(draws, yardsticks)))
