"""The error raised for an epidemic that cannot be run as described."""


class EpidemicError(ValueError):
    """A parameter, programme or table is unusable. The message names the place, the cause and the remedy."""
