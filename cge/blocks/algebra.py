"""The pieces from which the blocks write their equations."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from pyomo.core import Constraint, Expression, Param, Set, Var, quicksum
from pyomo.core.expr.numeric_expr import NumericExpression
from pyomo.mpec import Complementarity

from cge.base_year import Accounts, Array
from cge.inputs import Table
from cge.settings import Economy, Elasticities, by_account

Model: TypeAlias = Any  # a Pyomo ConcreteModel
Term: TypeAlias = Any  # a Pyomo expression
Relation: TypeAlias = Any  # a Pyomo equation or complementarity pair

#: Added to a divisor that may be exactly 0. It changes no other number.
TINY = 1e-100


def index_of(m: Model, keys: tuple[Hashable, ...]) -> Set:
    """A Pyomo set of these keys. Many symbols have the same ones, and building a set is slow, so it is shared."""
    if not hasattr(m, "shared_sets"):
        m.shared_sets = {}
    if keys not in m.shared_sets:
        m.shared_sets[keys] = Set(initialize=keys)
    return m.shared_sets[keys]


def add_parameter(m: Model, name: str, entry: Table) -> None:
    """Add a mutable parameter. Pyomo's check of each value is skipped, since it would take most of the time."""
    if entry.keys == (None,):
        m.add_component(name, Param(initialize=float(entry.values[0]), mutable=True))
        return
    parameter = Param(index_of(m, entry.keys), mutable=True)
    m.add_component(name, parameter)
    parameter.store_values(dict(zip(entry.keys, entry.values.tolist(), strict=True)), check=False)
    for key, stored in parameter._data.items():
        stored._index = key  # unchecked entries are not told their own key, without which they have no name


def define(m: Model, rule: Callable[..., Term], over: Iterable[Hashable] | None = None) -> None:
    """Add a definition, named after its rule."""
    _add(m, Expression, rule, over)


def require(m: Model, rule: Callable[..., Relation], over: Iterable[Hashable] | None = None) -> None:
    """Add a family of equations, named after its rule."""
    _add(m, Constraint, rule, over)


def require_either(m: Model, rule: Callable[..., Relation], over: Iterable[Hashable]) -> None:
    """Add a family of complementarity pairs, named after its rule."""
    _add(m, Complementarity, rule, over)


def _add(m: Model, kind: type, rule: Callable[..., Any], over: Iterable[Hashable] | None) -> None:
    if over is None:
        index = []
    elif isinstance(over, Param | Var | Expression):
        index = [over.index_set()]  # shared, which saves building it again
    else:
        index = [list(over)]
    m.add_component(rule.__name__, kind(*index, rule=rule, doc=rule.__doc__))


def firsts(symbol: Any, second: str) -> list[str]:
    """The first indices that a two-index symbol has with this second one."""
    return _neighbours(symbol)[1].get(second, [])


def seconds(symbol: Any, first: str) -> list[str]:
    """The second indices that a two-index symbol has with this first one."""
    return _neighbours(symbol)[0].get(first, [])


def _neighbours(symbol: Any) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
    if not hasattr(symbol, "neighbours"):
        symbol.neighbours = (defaultdict(list), defaultdict(list))
        for first, second in symbol:
            symbol.neighbours[0][first].append(second)
            symbol.neighbours[1][second].append(first)
    return symbol.neighbours


def entry(symbol: Any, key: Hashable) -> Term:
    """A sparse symbol's entry, or 0 where it has none."""
    return symbol[key] if key in symbol else 0


def total(terms: Iterable[Term]) -> Term:
    """The sum, built in one pass."""
    return quicksum(terms)


class CesPrice(NumericExpression):
    """A CES price index as one Pyomo term, so that each use can take the form that keeps it precise near σ = 1.

    The compiler has functions for this that Pyomo lacks, and `cge.solver.export` writes it out in those that it has.
    Its arguments are the elasticity, and then each share and its price.
    """

    __slots__ = ("_args_",)  # the name that older versions of Pyomo read
    PRECEDENCE = None

    def __init__(self, args: Sequence[Term]) -> None:
        self._args_ = tuple(args)

    @property
    def args(self) -> tuple[Term, ...]:
        return self._args_

    @property
    def elasticity(self) -> Term:
        """σ."""
        return self.args[0]

    @property
    def parts(self) -> list[tuple[Term, Term]]:
        """The (share, price) pairs."""
        return list(zip(self.args[1::2], self.args[2::2], strict=True))

    def nargs(self) -> int:
        return len(self.args)

    def getname(self, *arguments: Any, **options: Any) -> str:
        return "ces"

    def _to_string(self, values: Sequence[str], verbose: bool, symbols: Any) -> str:
        return f"ces({', '.join(values)})"

    def _apply_operation(self, values: Sequence[float]) -> float:
        exponent, shares, logs = 1 - values[0] + TINY, np.array(values[1::2]), np.log(values[2::2])
        log_mean = shares @ logs
        return math.exp(log_mean + math.log1p(shares @ np.expm1(exponent * (logs - log_mean))) / exponent)


def ces_price(parts: Sequence[tuple[Term, Term]], elasticity: Term) -> Term:
    """The unit cost P = (Σ θ p^(1-σ))^(1/(1-σ)) of (share, price) pairs. A negative σ gives a CET unit revenue."""
    if len(parts) == 1:
        return parts[0][1]
    return CesPrice((elasticity, *chain.from_iterable(parts)))


def elasticities(settings: Economy, name: str, accounts: Accounts, what: str) -> Array:
    """One of the elasticities, for each account."""
    given, default = getattr(settings.elasticities, name), Elasticities.model_fields[name].default
    return np.array(by_account(given, accounts.names, default, f"economy.elasticities.{name}", what), dtype=float)
