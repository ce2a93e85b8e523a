"""Opens the files that a study names, keeping their hashes and what the readers had to say."""

from __future__ import annotations

import hashlib
from collections.abc import Container, Hashable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from cgepi.errors import InputError
from cgepi.study.study import Study
from sam_data import Column, read_table
from sam_data.tables import Row, Table


@dataclass
class Files:
    """The files read so far."""

    study: Study
    hashes: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def path(self, name: str, setting: str) -> Path:
        """A file that must exist."""
        path = self.study.locate(name)
        try:
            with path.open("rb") as file:
                self.hashes[name] = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise InputError(
                f"{setting}: {path} cannot be read ({error.strerror}). Give a path relative to the study file."
            ) from None
        return path

    def table(self, name: str, setting: str, columns: Sequence[Column], wide: bool = False) -> Table:
        """A small table."""
        table = read_table(self.path(name, setting), columns, wide=wide)
        self.notes += table.notes
        return table

    def record(self, name: str, content: bytes) -> None:
        """Keep the hash of an input that is not a file."""
        self.hashes[name] = hashlib.sha256(content).hexdigest()


def once(seen: Container[Hashable], key: Hashable, row: Row) -> None:
    """Refuse a row that repeats an earlier one's key."""
    if key in seen:
        raise InputError(f"{row.place}: {key} is listed twice. Keep one of the rows.")
