"""A Pyomo model compiled into residuals, a sparse Jacobian and reported values, all functions of one point."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from pyomo.core import PositiveReals

from cge.base_year import Array
from cge.blocks.algebra import Model, Term
from cge.inputs import Inputs, Table
from cge.solver.chain_rule import ChainRule
from cge.solver.graph import Batch, Graph, NotCompilable
from cge.solver.program import Program
from cge.solver.relations import equations_of, label, residual_of

#: Reported with each solution: the largest gap between an account's receipts and outlays in the SAM that it implies.
IMBALANCE = "largest imbalance"
#: Up to this size the batches are short, and the residuals are quicker as single operations. Beyond it, unrolling them
#: takes longer than it saves.
FEW_NODES = 40_000


@dataclass(frozen=True, eq=False)
class Symbol:
    """Where a symbol's entries sit in a vector."""

    keys: tuple[Any, ...]
    span: slice
    _places: dict[tuple[Any, ...], np.ndarray] = field(default_factory=dict, repr=False)

    @cached_property
    def at(self) -> dict[Any, int]:
        """Each key's place in the vector."""
        return {key: self.span.start + i for i, key in enumerate(self.keys)}

    def places(self, keys: tuple[Any, ...]) -> np.ndarray:
        """The places of these keys. Every run of a model asks for the same few sets, so they are kept."""
        if keys not in self._places:
            self._places[keys] = np.array([self.at[key] for key in keys], dtype=int)
        return self._places[keys]


def _lay_out(groups: Iterable[tuple[str, Sequence[Hashable]]], start: int = 0) -> dict[str, Symbol]:
    symbols = {}
    for name, keys in groups:
        symbols[name] = Symbol(tuple(keys), slice(start, start + len(keys)))
        start += len(keys)
    return symbols


class System:
    """A *point* holds the variables (the positive ones as logs) and then the data. Coefficients are passed apart.

    `reported` lays out the point in natural units, then the definitions asked for, and then `IMBALANCE`.
    `fingerprint` is a hash of the equations, with any numbers that are written into them.
    """

    def __init__(self, m: Model, inputs: Inputs, report: Sequence[str], cells: Iterable[tuple[int, int, Term]]) -> None:
        variables = inputs.indices | inputs.levels
        self.symbols = _lay_out((name, entry.keys) for name, entry in (variables | inputs.data).items())
        self.variables = sum(len(entry.keys) for entry in variables.values())
        leaves = [leaf for name in (*self.symbols, *inputs.coefficients) for leaf in m.component(name).values()]
        size = sum(len(symbol.keys) for symbol in self.symbols.values())
        self.in_logs = np.zeros(size, dtype=bool)
        self.in_logs[: self.variables] = [leaf.domain is PositiveReals for leaf in leaves[: self.variables]]

        graph = Graph(size, len(leaves) - size)
        entries = [graph.exp(i) if in_logs else i for i, in_logs in enumerate(self.in_logs.tolist())]
        graph.bind(leaves, [*entries, *range(size, len(leaves))])

        relations = list(equations_of(m))
        self.equations = [name for name, _ in relations]
        residuals = _walked(relations, lambda relation: residual_of(relation, graph))
        batches = graph.take_batches()
        self.fingerprint = _digest(batches, residuals, graph.constants)
        self.chain_rule = ChainRule(batches, residuals, self.variables, len(graph))
        self.row_starts, self.columns = self.chain_rule.row_starts, self.chain_rule.columns

        definitions = [(name, list(m.component(name))) for name in report]
        self.reported = self.symbols | _lay_out([*definitions, (IMBALANCE, [None])], size)
        shown = entries + _walked(((name, term) for name in report for term in m.component(name).values()), graph.walk)
        values = Program(graph)
        values.compute(batches + graph.take_batches(), residuals + shown)
        self.residual_places, self.report_places = values.places[residuals], values.places[shown]

        rows, columns, payments = zip(*((row, column, graph.walk(term)) for row, column, term in cells), strict=True)
        self.cell_rows, self.cell_columns = np.array(rows), np.array(columns)
        self.accounts = 1 + max(*rows, *columns)

        #: `values` gives those of all nodes at a point. `slopes` and `cells` go on from there.
        self.functions = {
            "values": values.compile("values"),
            "slopes": Program(graph, values).compile_slopes(self.chain_rule.arguments),
        }
        if len(graph) <= FEW_NODES:
            constants = np.full(len(graph), np.nan)
            constants[list(graph.constants.values())] = list(graph.constants)
            values.compute(graph.take_batches(), payments)
            parts = {"residuals": slice(0, len(residuals)), "report": slice(len(residuals), None)}
            self.functions |= values.compile("all", [*residuals, *shown, *payments]).unrolled(constants, parts)
        else:
            sam = Program(graph, values)
            sam.compute(graph.take_batches(), payments)
            self.functions["cells"] = sam.compile("cells", payments)
        self._constants, self.nodes = graph.constants, len(graph)

    def numbers(self, inputs: Inputs) -> Array:
        """The value of each node that is a coefficient or a constant."""
        coefficients = np.concatenate([entry.values for entry in inputs.coefficients.values()])
        numbers, first = np.zeros(self.nodes), len(self.in_logs)
        numbers[first : first + len(coefficients)] = coefficients
        numbers[list(self._constants.values())] = list(self._constants)
        return numbers

    def name_at(self, place: int) -> str:
        """The name of an entry of a point."""
        name, symbol = next((name, symbol) for name, symbol in self.symbols.items() if place < symbol.span.stop)
        return label(name, symbol.keys[place - symbol.span.start])

    def base_point(self, inputs: Inputs, added: Mapping[str, Table] | None = None) -> Array:
        """The base year as a point. `added` has the variables that the inputs lack."""
        tables = {**inputs.indices, **inputs.levels, **inputs.data, **(added or {})}
        point = np.concatenate([tables[name].values for name in self.symbols])
        point[self.in_logs] = np.log(point[self.in_logs])
        return point


def _walked(terms: Iterable[tuple[str, Any]], walk: Callable[[Any], int]) -> list[int]:
    """The node of each named term. One that cannot be compiled is named in the error."""
    nodes = []
    for name, term in terms:
        try:
            nodes.append(walk(term))
        except NotCompilable as error:
            raise NotCompilable(f"in {name}, {error}") from None
    return nodes


def _digest(batches: Sequence[Batch], residuals: Sequence[int], constants: Iterable[float]) -> str:
    digest = hashlib.sha256(repr(([batch.operation for batch in batches], residuals, list(constants))).encode())
    for batch in batches:
        digest.update(batch.arguments.tobytes())
    return digest.hexdigest()
