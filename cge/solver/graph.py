"""Walks Pyomo expressions into CasADi.

A call into CasADi costs far more than the operation that it records. So the expressions are first flattened into a
graph with repeats merged, and all nodes of one depth and operation are then made in a single call.
"""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate, chain
from typing import Any

import casadi
from pyomo.core.expr import numeric_expr

from cge.blocks.algebra import TINY, Term

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "mul": operator.mul,
    "div": operator.truediv,
    "sub": operator.sub,
    "pow": operator.pow,
    "neg": operator.neg,
    "exp": casadi.exp,
    "log": casadi.log,
    "expm1": casadi.expm1,
    "log1p": casadi.log1p,
    "nonzero": lambda x: x + TINY,
    # Fischer-Burmeister: zero exactly when a ≥ 0, b ≥ 0 and a b = 0. The constant gives it a slope at (0, 0).
    "pair": lambda a, b: a + b - casadi.sqrt(a * a + b * b + 1e-30),
}
_OPERATIONS = (
    (numeric_expr.SumExpression, "sum"),
    (numeric_expr.NPV_SumExpression, "sum"),
    (numeric_expr.ProductExpression, "mul"),
    (numeric_expr.DivisionExpression, "div"),
    (numeric_expr.PowExpression, "pow"),
    (numeric_expr.NegationExpression, "neg"),
    (numeric_expr.UnaryFunctionExpression, "function"),
)


class Graph:
    """Nodes are numbered. The first `inputs` of them are the symbols that the caller binds to Pyomo's leaves."""

    def __init__(self, inputs: int) -> None:
        self._depths = [0] * inputs
        self._nodes: dict[tuple[Any, ...], int] = {}
        self._exponents: dict[int, int] = {}
        self._seen: dict[int, int] = {}
        self._alive: list[Term] = []  # `_seen` is keyed by id, so what it has seen must not be freed
        self._operations: dict[type, str] = {}

    def bind(self, leaf: Term, node: int) -> None:
        """Let a Pyomo variable or parameter stand for a node."""
        self._seen[id(leaf)] = node

    def apply(self, operation: str, *arguments: int) -> int:
        """The node for an operation on other nodes."""
        if operation == "log" and arguments[0] in self._exponents:
            return self._exponents[arguments[0]]
        node = self._nodes.setdefault((operation, *arguments), len(self._depths))
        if node == len(self._depths):
            self._depths.append(1 + max(map(self._depths.__getitem__, arguments)))
            if operation == "exp":
                self._exponents[node] = arguments[0]
        return node

    def constant(self, value: float) -> int:
        """The node for a number."""
        node = self._nodes.setdefault(("constant", float(value)), len(self._depths))
        if node == len(self._depths):
            self._depths.append(0)
        return node

    def walk(self, term: Term) -> int:
        """The node for a Pyomo expression."""
        node = self._seen.get(id(term))
        if node is not None:
            return node
        if isinstance(term, int | float):
            return self.constant(term)
        operation = self._operations.get(type(term)) or self._classify(term)
        if operation == "named":
            node = self.walk(term.expr)
        elif operation == "number":
            node = self.constant(term.value)
        elif arguments := [self.walk(argument) for argument in term.args]:
            node = self.apply(term.getname() if operation == "function" else operation, *arguments)
        else:
            node = self.constant(0)
        self._seen[id(term)] = node
        self._alive.append(term)
        return node

    def _classify(self, term: Term) -> str:
        if term.is_named_expression_type():
            operation = "named"
        elif term.is_constant():
            operation = "number"
        else:
            operation = next((name for kind, name in _OPERATIONS if isinstance(term, kind)), "")
        if not operation:
            raise TypeError(f"{term} cannot be compiled: it is neither arithmetic nor a symbol of the model's inputs.")
        self._operations[type(term)] = operation
        return operation

    def to_casadi(self, symbols: Any, outputs: Sequence[Sequence[int]]) -> list[Any]:
        """A CasADi column for each list of nodes, given the column of input symbols."""
        levels: dict[int, dict[str, dict[int, tuple[Any, ...]]]] = defaultdict(lambda: defaultdict(dict))
        for key, node in self._nodes.items():
            levels[self._depths[node]][key[0]][node] = key[1:]
        made = casadi.vertcat(symbols, casadi.SX.zeros(len(self._depths) - symbols.numel()))
        for depth in sorted(levels):
            for operation, batch in levels[depth].items():
                made.nz[list(batch)] = _make(operation, list(batch.values()), made)
        return [made.nz[list(nodes)] for nodes in outputs]


def _make(operation: str, batch: list[tuple[Any, ...]], made: Any) -> Any:
    """One operation on many tuples of arguments."""
    if operation == "constant":
        return casadi.SX(casadi.DM([value for (value,) in batch]))
    if operation != "sum":
        return _FUNCTIONS[operation](*(made.nz[list(column)] for column in zip(*batch, strict=True)))
    terms = list(chain.from_iterable(batch))
    ends = list(accumulate(map(len, batch), initial=0))
    pattern = casadi.Sparsity(len(terms), len(batch), ends, list(range(len(terms))))
    return casadi.densify(casadi.sum1(casadi.SX(pattern, made.nz[terms])).T)
