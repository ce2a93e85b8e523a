"""Turns the graph's batches into CasADi functions, with one operation on whole columns for each batch."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np

from cge.base_year import Array
from cge.solver.graph import Batch, Graph
from cge.solver.operations import OPERATIONS


@dataclass(frozen=True, eq=False)
class Numbers:
    """How a function's argument is filled: the number of each of `nodes` is added to the non-zero in `slots`."""

    nodes: np.ndarray
    slots: np.ndarray


@dataclass(frozen=True, eq=False)
class Compiled:
    """A CasADi function of a column and then of the model's numbers, laid out as each step needs them."""

    function: Any
    arguments: tuple[Numbers, ...]

    def unrolled(self, constants: Array, parts: Mapping[str, slice]) -> dict[str, Compiled]:
        """Each part of the result as a list of operations on single numbers, without those that it does not need.

        `constants` has each node's value if that is fixed, and otherwise NaN. Most weights are 1, and so drop out.
        """
        symbols = self.function.sx_in()
        given = [casadi.SX(symbol) for symbol in symbols]
        for argument, numbers in zip(given[1:], self.arguments, strict=True):
            values = np.bincount(numbers.slots, constants[numbers.nodes])
            fixed = np.flatnonzero(~np.isnan(values))
            if len(fixed):
                argument.set_nz(casadi.SX(casadi.DM(values[fixed].tolist())), False, fixed.tolist())
        (result,) = self.function.call(given)
        return {
            name: Compiled(casadi.Function(name, symbols, [result[part]]), self.arguments)
            for name, part in parts.items()
        }


class Program:
    """Holds the values of all nodes so far in one column, which each batch reads from and then writes to."""

    def __init__(self, graph: Graph, earlier: Program | None = None) -> None:
        """It starts from a point, or else from the column of an earlier program."""
        self._graph = graph
        self._values: Any = casadi.MX.sym("given", graph.entries if earlier is None else earlier._values.numel())
        self._symbols, self._numbers = [self._values], list[Numbers]()
        #: Where each node is in the column, or -1.
        self.places: np.ndarray = np.arange(graph.entries) if earlier is None else earlier.places

    def compute(self, batches: Sequence[Batch], wanted: Sequence[int]) -> None:
        """Add these batches to the column, with any of the `wanted` nodes that are plain numbers."""
        self._make_room(batches, np.array(wanted, dtype=int))
        for batch in batches:
            if batch.operation == "sum":
                computed = self._weighted_sums(batch)
            else:
                computed = OPERATIONS[batch.operation](*map(self._read, batch.arguments.T))
            first = int(self.places[batch.nodes[0]])
            self._values.set_nz(computed, False, slice(first, first + len(batch.nodes)))

    def compile(self, name: str, outputs: Sequence[int] | None = None) -> Compiled:
        """The function that gives these nodes, or else the whole column."""
        return self._function(name, self._values if outputs is None else self._read(np.array(outputs)))

    def compile_slopes(self, arguments: dict[str, np.ndarray]) -> Compiled:
        """The derivative of each node by each of its own arguments, which are given by operation with a row a node."""
        slopes = []
        for operation, nodes in arguments.items():
            symbols = [casadi.MX.sym("argument", len(nodes)) for _ in nodes.T]
            result = OPERATIONS[operation](*symbols)
            (derivatives,) = casadi.reverse([result], symbols, [[casadi.MX.ones(len(nodes))]])
            slopes += casadi.Function(operation, symbols, derivatives).call([self._read(column) for column in nodes.T])
        return self._function("slopes", casadi.vertcat(*slopes))

    def _make_room(self, batches: Sequence[Batch], wanted: np.ndarray) -> None:
        """Lengthen the column by the numbers that will be read, and then by the nodes that will be computed."""
        places = np.full(len(self._graph), -1)
        places[: len(self.places)] = self.places
        lacking = np.zeros(len(places), dtype=bool)
        lacking[wanted] = True
        for batch in batches:
            lacking[batch.arguments[:, 1] if batch.operation == "sum" else batch.arguments] = True
        computed = np.concatenate([np.empty(0, int), *(batch.nodes for batch in batches)])
        lacking[computed] = False
        numbers = np.flatnonzero(lacking & (places < 0))
        added = np.concatenate([numbers, computed])
        places[added] = self._values.numel() + np.arange(len(added))
        given = self._argument(casadi.Sparsity.dense(len(numbers)), Numbers(numbers, np.arange(len(numbers))))
        self._values, self.places = casadi.vertcat(self._values, given, casadi.MX.zeros(len(computed))), places

    def _weighted_sums(self, batch: Batch) -> Any:
        """A sparse matrix of weights times the terms. An input-output table thus costs one step for each cell."""
        weights, terms = batch.arguments.T
        sums = len(batch.nodes)
        cells, slots = np.unique(terms * sums + batch.sum_of, return_inverse=True)
        distinct, starts = np.unique(cells // sums, return_index=True)
        pattern = casadi.Sparsity(sums, len(distinct), [*starts.tolist(), len(cells)], (cells % sums).tolist())
        return casadi.mtimes(self._argument(pattern, Numbers(weights, slots)), self._read(distinct))

    def _argument(self, pattern: Any, numbers: Numbers) -> Any:
        self._symbols.append(casadi.MX.sym("numbers", pattern))
        self._numbers.append(numbers)
        return self._symbols[-1]

    def _read(self, nodes: np.ndarray) -> Any:
        return self._values.get_nz(False, self.places[nodes].tolist())

    def _function(self, name: str, result: Any) -> Compiled:
        return Compiled(casadi.Function(name, self._symbols, [result]), tuple(self._numbers))


class Call:
    """A compiled function bound to numbers, through buffers that skip CasADi's conversions.

    A buffer is written to by every call, so each thread has its own. The result is that buffer: copy it to keep it.
    """

    def __init__(self, compiled: Compiled, numbers: Array) -> None:
        self._function = compiled.function
        self._arguments = [np.bincount(one.slots, numbers[one.nodes]) for one in compiled.arguments]
        self._thread = threading.local()

    def __call__(self, point: Array) -> Array:
        if not hasattr(self._thread, "buffers"):
            self._thread.buffers = self._buffers()
        given, call, result, _ = self._thread.buffers
        given[:] = point
        call()
        return result

    def _buffers(self) -> tuple[Array, Any, Array, Any]:
        buffer, call = self._function.buffer()
        given, result = np.zeros(self._function.nnz_in(0)), np.zeros(self._function.nnz_out(0))
        for place, argument in enumerate([given, *self._arguments]):
            buffer.set_arg(place, argument.data)
        buffer.set_res(0, result.data)
        return given, call, result, buffer
