"""What the bundled engines have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Self, TypeVar

from epi.demography import Demography
from epi.interface import Intervention, Outcome, Signals
from epi.provenance import Parameters

P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True)
class Prior:
    """A parameter that fitting may move: log-normal about its present value, with this spread, within bounds."""

    spread: float
    low: float
    high: float


class BundledEngine(ABC, Generic[P]):
    """An engine made of a demography and declared parameters, so that it can be fitted and drawn from."""

    name: ClassVar[str]
    handles: ClassVar[frozenset[str]]
    parameter_type: type[P]
    #: The relative step for numerical derivatives. An engine with sampling noise needs a wide one.
    derivative_step: ClassVar[float] = 1e-6

    def __init__(self, demography: Demography, parameters: P | None = None) -> None:
        self.demography = demography
        self.parameters = self.parameter_type() if parameters is None else parameters

    def with_parameters(self, **changes: Any) -> Self:
        """A copy with some parameters changed."""
        return type(self)(self.demography, self.parameter_type(**{**dict(self.parameters), **changes}))

    @property
    def groups(self) -> tuple[str, ...]:
        """The groups that a programme may target."""
        return ()

    @abstractmethod
    def priors(self) -> Mapping[str, Prior]:
        """The parameters that are fitted to a table of prevalence."""

    @abstractmethod
    def start(self, year: int) -> tuple[Any, Outcome]:
        """See `Engine.start`."""

    @abstractmethod
    def step(
        self, state: Any, year: int, interventions: Sequence[Intervention], signals: Signals
    ) -> tuple[Any, Outcome]:
        """See `Engine.step`."""
