"""The command line. Each command imports what it needs when it runs, so that `--help` is instant."""

from __future__ import annotations

import io
import os
import sys

from cgepi.collecting import collect_less_often
from cgepi.errors import InputError, SolveError, unusable

BAD_INPUT, NO_EQUILIBRIUM = 2, 3


def main() -> None:
    """Run a command, and turn a known failure into a message and an exit status."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # the matrices are too small to gain from threads
        os.environ.setdefault(name, "1")
    collect_less_often()
    for stream in (sys.stdout, sys.stderr):  # a Windows code page cannot show every account's name
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        from cgepi.cli.commands import app
        from sam_data import DataError

        try:
            app(prog_name="cgepi")
        except (InputError, DataError, SolveError) as error:
            print(error, file=sys.stderr)
            sys.exit(NO_EQUILIBRIUM if isinstance(error, SolveError) else BAD_INPUT)
        except OSError as error:
            print(unusable(error), file=sys.stderr)
            sys.exit(BAD_INPUT)
        except SystemExit as leaving:
            if leaving.code == 130:  # how Typer reports Ctrl-C
                raise KeyboardInterrupt from None
            raise
    except KeyboardInterrupt:
        print("Interrupted. Earlier results are unchanged, and an ensemble resumes when run again.", file=sys.stderr)
        sys.exit(130)
