"""A Pyomo model compiled into residuals, a sparse Jacobian and reported values, all functions of one point."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi
import numpy as np
from pyomo.core import Constraint, PositiveReals
from pyomo.mpec import Complementarity

from cge.base_year import Array
from cge.blocks.algebra import Model, Term
from cge.inputs import Inputs
from cge.solver.graph import Graph


@dataclass(frozen=True, eq=False)
class Symbol:
    """Where a symbol's entries sit in a vector."""

    keys: tuple[Any, ...]
    span: slice

    @cached_property
    def at(self) -> dict[Any, int]:
        """Each key's place in the vector."""
        return {key: self.span.start + i for i, key in enumerate(self.keys)}


def _lay_out(groups: Iterable[tuple[str, Sequence[Hashable]]], start: int = 0) -> dict[str, Symbol]:
    symbols = {}
    for name, keys in groups:
        symbols[name] = Symbol(tuple(keys), slice(start, start + len(keys)))
        start += len(keys)
    return symbols


class System:
    """A *point* holds the variables (the positive ones as logs) and then the data. Coefficients are passed apart.

    `reported` lays out the point in natural units, followed by the definitions asked for.
    """

    def __init__(self, m: Model, inputs: Inputs, report: Sequence[str], cells: Iterable[tuple[int, int, Term]]) -> None:
        variables = inputs.indices | inputs.levels
        self.symbols = _lay_out((name, entry.keys) for name, entry in (variables | inputs.data).items())
        self.variables = sum(len(entry.keys) for entry in variables.values())
        leaves = [leaf for name in (*self.symbols, *inputs.coefficients) for leaf in m.component(name).values()]
        size = sum(len(symbol.keys) for symbol in self.symbols.values())
        self.in_logs = np.zeros(size, dtype=bool)
        self.in_logs[: self.variables] = [leaf.domain is PositiveReals for leaf in leaves[: self.variables]]

        graph = Graph(len(leaves))
        for i, leaf in enumerate(leaves):
            graph.bind(leaf, graph.apply("exp", i) if i < size and self.in_logs[i] else i)
        self.equations, residuals = _residuals(m, graph)
        definitions = _lay_out(((name, list(m.component(name))) for name in report), size)
        self.reported = self.symbols | definitions
        shown = [graph.walk(term) for term in leaves[:size]]
        shown += [graph.walk(term) for name in report for term in m.component(name).values()]
        rows, columns, payments = zip(*((row, column, graph.walk(term)) for row, column, term in cells), strict=True)
        self.cell_rows, self.cell_columns = np.array(rows), np.array(columns)

        point, coefficients = casadi.SX.sym("point", size), casadi.SX.sym("coefficients", len(leaves) - size)
        residual, values, sam = graph.to_casadi(casadi.vertcat(point, coefficients), [residuals, shown, payments])
        self.row_starts, self.columns, gradients = _differentiate(residual, point[: self.variables])
        outputs = {"residuals": residual, "jacobian": gradients, "report": values, "cells": sam}
        self.functions = {name: casadi.Function(name, [point, coefficients], [out]) for name, out in outputs.items()}

    def name_at(self, place: int) -> str:
        """The name of an entry of a point."""
        name, symbol = next((name, symbol) for name, symbol in self.symbols.items() if place < symbol.span.stop)
        return _label(name, symbol.keys[place - symbol.span.start])

    def base_point(self, inputs: Inputs) -> Array:
        """The base year as a point."""
        tables = inputs.indices | inputs.levels | inputs.data
        point = np.concatenate([tables[name].values for name in self.symbols])
        point[self.in_logs] = np.log(point[self.in_logs])
        return point


def _label(name: str, key: Hashable) -> str:
    accounts = [str(part) for part in (key if isinstance(key, tuple) else (key,)) if part]
    return f"{name}[{', '.join(accounts)}]" if accounts else name


def _residuals(m: Model, graph: Graph) -> tuple[list[str], list[int]]:
    """Each equation's name and residual. An equation for a positive variable is measured relative to it."""
    names, residuals = [], []
    for component in m.component_objects((Constraint, Complementarity), descend_into=False):
        for key, relation in component.items():
            names.append(_label(component.name, key))
            if component.ctype is Complementarity:
                sides = [graph.apply("sub", *map(graph.walk, reversed(side.args))) for side in relation._args]
                residuals.append(graph.apply("pair", *sides))
                continue
            left, right = relation.expr.args
            if getattr(left, "domain", None) is PositiveReals:
                relative = graph.apply("div", graph.walk(right), graph.walk(left))
                residuals.append(graph.apply("sub", relative, graph.constant(1)))
            else:
                residuals.append(graph.apply("sub", graph.walk(left), graph.walk(right)))
    return names, residuals


def _differentiate(residuals: Any, variables: Any) -> tuple[np.ndarray, np.ndarray, Any]:
    """The Jacobian in compressed rows: where each row starts, the column of each non-zero, and the non-zeros.

    Each row is differentiated alone, and only by its own variables. Otherwise the time grows with the square of the
    model's size, or faster where the input-output block is dense.
    """
    starts, columns = casadi.jacobian_sparsity(residuals, variables).get_crs()
    rows = zip(casadi.vertsplit(residuals), casadi.vertsplit(variables.nz[columns], starts), strict=True)
    slopes = casadi.vertcat(*(casadi.gradient(row, own) for row, own in rows))
    return np.array(starts), np.array(columns), casadi.densify(slopes)


class Evaluator:
    """A system's functions bound to one set of coefficients, through buffers that skip CasADi's conversions."""

    def __init__(self, system: System, inputs: Inputs) -> None:
        self.system = system
        self._point = np.zeros(len(system.in_logs))
        self._coefficients = np.concatenate([entry.values for entry in inputs.coefficients.values()])
        self._calls = {}
        for name, function in system.functions.items():
            buffer, call = function.buffer()
            result = np.zeros(function.nnz_out(0))
            buffer.set_arg(0, self._point.data)
            buffer.set_arg(1, self._coefficients.data)
            buffer.set_res(0, result.data)
            self._calls[name] = (call, result, buffer)

    def __call__(self, name: str, point: Array) -> Array:
        """One of `residuals`, `jacobian` (its non-zeros, row by row), `report` or `cells`."""
        call, result, _ = self._calls[name]
        self._point[:] = point
        call()
        return result.copy()
