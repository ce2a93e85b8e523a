"""The error raised for a table that cannot be used."""


class DataError(ValueError):
    """A file or table is unusable. The message names the place, the cause and the remedy."""
