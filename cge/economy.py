"""A calibrated, compiled economy, ready to be run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from cge.base_year import Array, BaseYear
from cge.blocks.algebra import Model
from cge.errors import ModelError
from cge.model import build_model, calibrate
from cge.settings import Economy
from cge.solver.cache import building, compiled, compiled_with
from cge.solver.evaluator import Evaluator
from cge.solver.export import exported
from cge.solver.extension import Additions, Extension, extend, refuse
from cge.solver.lu import Factors, factorise
from cge.solver.square import TOLERANCE, Square
from sam_data import Role, Sam
from sam_data.standard.layout import standardise


class CalibratedEconomy:
    """The model calibrated to a balanced SAM. Programmes may buy `goods` and hire `labour`.

    `extension` is a function that edits the Pyomo model before it is compiled, and `added` names the variables and
    definitions that it brings. Threads can share an economy, and it can be pickled if its extension can.
    """

    def __init__(
        self,
        sam: Sam,
        roles: Mapping[str, Role],
        settings: Economy | None = None,
        goods: Sequence[str] = (),
        labour: Sequence[str] = (),
        extension: Extension | None = None,
    ) -> None:
        self.settings, self.extension = settings or Economy(), extension
        self.base = BaseYear(standardise(sam, roles))
        self.inputs = calibrate(self.base, self.settings, goods, labour)
        if extension is None:
            self.system, added = compiled(self.base, self.inputs), Additions()
        else:
            self.system, added = compiled_with(extension, self.base, self.inputs)
        self.added = (*added.variables, *added.definitions)
        self.evaluate = Evaluator(self.system, self.inputs)
        self.base_point = self.system.base_point(self.inputs, added.variables)
        self._squares: dict[frozenset[str], Square] = {}
        self._factors: dict[tuple[frozenset[str], bytes], Factors | None] = {}
        if fault := self._base_year_fault():
            if extension is None:
                raise ModelError(
                    f"{sam.source}: the model does not reproduce the SAM; {fault}. Balance the SAM first, and check "
                    "that account's cells and role."
                )
            CalibratedEconomy(sam, roles, settings, goods, labour)  # raises if the SAM itself is at fault
            refuse(
                f"the model no longer reproduces the base year; {fault}. Choose constants and initial values at which "
                "every equation holds then, when prices and quantities are 1."
            )

    def _base_year_fault(self) -> str:
        errors = np.nan_to_num(np.abs(self.evaluate("residuals", self.base_point)), nan=np.inf, posinf=np.inf)
        worst = errors.argmax()
        return f"{self.system.equations[worst]} is off by {errors[worst]:.1e}" if errors[worst] > TOLERANCE else ""

    def __getstate__(self) -> dict[str, Any]:
        """SuperLU's factors cannot be pickled, and are soon made again."""
        return vars(self) | {"_squares": {}, "_factors": {}}

    @cached_property
    def base_reported(self) -> Array:
        """Every reported value in the base year. It is shared, so it cannot be written to."""
        values = self.evaluate("report", self.base_point)
        values.flags.writeable = False
        return values

    @cached_property
    def capital_uses(self) -> tuple[tuple[Any, ...], tuple[str, ...], Array]:
        """Each (factor, activity) in which capital is used, its factor, and its base-year payment."""
        payments = self.inputs.coefficients["base_factor_payment"]
        paid = dict(zip(payments.keys, payments.values.tolist(), strict=True))
        uses = tuple(
            key for key in self.system.reported["factor_use"].keys if self.base.factor_type[key[0]] == "capital"
        )
        return uses, tuple(factor for factor, _ in uses), np.array([paid[key] for key in uses])

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything that was done to the SAM, or to the closure, to make this model."""
        return tuple(self.base.notes)

    def pyomo_model(self) -> Model:
        """The equations as a Pyomo model at the base year, with no closure. `Path.pyomo_model` has one."""
        with building():
            m = build_model(self.inputs)
            if self.extension is not None:
                extend(m, self.inputs, self.extension)
            return exported(m)

    def square(self, held: frozenset[str]) -> Square:
        """The system with these variables held."""
        if held not in self._squares:
            self._squares[held] = Square(self.evaluate, held)
        return self._squares[held]

    def starting_factors(self, held: frozenset[str], point: np.ndarray) -> Factors | None:
        """The base year's factorised Jacobian, which every scenario under one closure starts from."""
        key = (held, point.tobytes())
        if key not in self._factors:
            self._factors[key] = factorise(self.square(held).jacobian(point))
        return self._factors[key]
