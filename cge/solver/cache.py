"""Builds and compiles the model, and keeps the last few compilations for economies of the same structure."""

from __future__ import annotations

import gc
import threading
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from cge.base_year import BaseYear
from cge.blocks.accounts import sam_cells
from cge.blocks.algebra import Model
from cge.inputs import Inputs
from cge.model import REPORTED, build_model
from cge.solver.extension import Additions, Extension, extend, refuse
from cge.solver.graph import NotCompilable
from cge.solver.operations import FUNCTIONS
from cge.solver.system import System

#: So many compilations are kept whatever their size, and more if together they have no more than so many nodes.
_KEPT_SYSTEMS, _KEPT_NODES = 4, 100_000
_systems: dict[Hashable, System] = {}
_building = threading.RLock()


@contextmanager
def building() -> Iterator[None]:
    """One thread at a time uses Pyomo. It makes many objects and frees none, so collecting would double its time."""
    with _building:
        collecting = gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            if collecting:
                gc.enable()


def compiled(base: BaseYear, inputs: Inputs) -> System:
    """Compile, unless a model of the same structure has been compiled lately."""
    key = (inputs.structure(), base.standard.sam.accounts, tuple(base.standard.roles.values()))
    with building():
        system = _systems.pop(key, None)
        if system is None:
            system = _system_of(build_model(inputs), base, inputs)
        _systems[key] = system
        while len(_systems) > _KEPT_SYSTEMS and sum(kept.nodes for kept in _systems.values()) > _KEPT_NODES:
            del _systems[next(iter(_systems))]
    return system


def compiled_with(extension: Extension, base: BaseYear, inputs: Inputs) -> tuple[System, Additions]:
    """Compile afresh. Nothing says whether a user's function would write the same equations as last time."""
    with building():
        m = build_model(inputs)
        added = extend(m, inputs, extension)
        widened = replace(inputs, levels=inputs.levels | added.variables)
        try:
            system = _system_of(m, base, widened, added.definitions)
        except NotCompilable as error:
            refuse(f"{error}. Use this model's symbols, with + - * / ** and {', '.join(FUNCTIONS)}.")
    for name in added.variables:
        for place in np.setdiff1d(list(system.symbols[name].at.values()), system.columns):
            refuse(f"{system.name_at(place)} is in no equation. Use it in one, or leave it out.")
    return system, added


def _system_of(m: Model, base: BaseYear, inputs: Inputs, definitions: Sequence[str] = ()) -> System:
    return System(m, inputs, (*REPORTED, *definitions), sam_cells(m, base))


def forget() -> None:
    """Drop the kept compilations, as a benchmark from cold needs."""
    with _building:
        _systems.clear()
