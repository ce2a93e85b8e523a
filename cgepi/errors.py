"""The two errors that a user of `cgepi` sees."""


class InputError(ValueError):
    """A study, file or argument is unusable. The message names the place, the cause and the remedy. Exit status 2."""


class SolveError(RuntimeError):
    """No equilibrium was found. The message names the scenario, the year and the worst equations. Exit status 3."""
