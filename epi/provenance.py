"""Parameters that say whether they are published, fitted or assumed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field

Status = Literal["published", "fitted", "assumed"]


@dataclass(frozen=True)
class Provenance:
    """A parameter's value with its source (published), its target (fitted) or its reason (assumed)."""

    name: str
    value: Any
    status: Status
    source: str


def published(value: Any, source: str, **bounds: Any) -> Any:
    """A field whose default comes from `source`."""
    return Field(value, description=source, json_schema_extra={"status": "published"}, **bounds)


def fitted(value: Any, target: str, **bounds: Any) -> Any:
    """A field whose default was fitted to `target`."""
    return Field(value, description=target, json_schema_extra={"status": "fitted"}, **bounds)


def assumed(value: Any, reason: str, **bounds: Any) -> Any:
    """A field whose default is a model-estimated assumption."""
    return Field(value, description=reason, json_schema_extra={"status": "assumed"}, **bounds)


class Parameters(BaseModel):
    """An engine's settings. Every field is declared with `published`, `fitted` or `assumed`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A validated copy with other values."""
        return self.model_validate({**dict(self), **changes})

    def provenance(self) -> list[Provenance]:
        """Every field, with the default's origin or a note that the study set it."""
        rows = []
        for name, value in self.model_dump(mode="json").items():
            declared = type(self).model_fields[name]
            extra: Any = declared.json_schema_extra
            if getattr(self, name) == declared.default:
                rows.append(Provenance(name, value, extra["status"], declared.description or ""))
            else:
                rows.append(Provenance(name, value, "assumed", "set in the study"))
        return rows
