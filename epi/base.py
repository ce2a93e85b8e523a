"""What the bundled engines have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, ClassVar, Generic, Self, TypeVar

from pydantic import ValidationError

from epi.demography import Demography
from epi.errors import EpidemicError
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
    #: Whether a whole run's states take little memory, so that they can be kept for other runs to go on from.
    small_states: ClassVar[bool] = False
    #: See `Engine`.
    aims: ClassVar[frozenset[str]] = frozenset()
    starts_from_history: ClassVar[bool] = False
    keeps_places: ClassVar[bool] = False
    hears_economy: ClassVar[bool] = False

    def __init__(self, demography: Demography, parameters: P | None = None) -> None:
        self.demography = demography
        self.parameters = self.parameter_type() if parameters is None else parameters

    def with_parameters(self, **changes: Any) -> Self:
        """A copy with some parameters changed."""
        try:
            parameters = self.parameters.changed(changes)
        except ValidationError as error:
            problems = "".join(f"\n  {_describe(problem, self.parameter_type)}" for problem in error.errors())
            raise EpidemicError(f"The {self.name} engine's parameters:{problems}") from None
        return type(self)(self.demography, parameters)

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


def _describe(problem: Mapping[str, Any], parameters: type[Parameters]) -> str:
    """One of pydantic's complaints, as the place, the cause and the remedy."""
    place = ".".join(map(str, problem["loc"]))
    if problem["type"] == "extra_forbidden":
        close = get_close_matches(place, list(parameters.model_fields), n=1)
        return f"{place} is not a parameter. " + (f"Did you mean {close[0]}?" if close else "Remove it.")
    if problem["type"] == "missing":
        return f"{place} is missing. Add it."
    cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return f"{place} is {problem['input']!r}, but {cause}." if place else cause
