"""How often Python looks for garbage, in a process that is cgepi's own."""

import atexit
import gc

#: New objects between two looks. Python 3.11 waits for 700, and 3.13 for 2,000.
PATIENCE = 20_000


def collect_less_often() -> None:
    """Imports and models make many objects that last. Searching them again and again takes a tenth of a run."""
    gc.set_threshold(PATIENCE, *gc.get_threshold()[1:])
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)  # so that they are not searched as the process ends either
