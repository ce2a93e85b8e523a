"""Runs scenarios of a prepared study against its baseline."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

import cge
from cge.dynamics import Impact, calibrated_part, start_scenario
from cge.national_accounts import Series
from cgepi.errors import InputError
from cgepi.health_accounts import health_accounts
from cgepi.link import Link, LinkedYear
from cgepi.prepared import Prepared
from cgepi.study.sections import Programme, Scenario
from epi.run import check_programmes


@dataclass(frozen=True, eq=False)
class Run:
    """One solved scenario. `linked` is empty where the epidemic is off."""

    prepared: Prepared
    path: cge.Path
    baseline: cge.Path
    linked: Sequence[LinkedYear]

    @cached_property
    def series(self) -> dict[str, Series]:
        """Every reported variable."""
        return cge.national_accounts(self.path, self.baseline) | health_accounts(self.prepared, self.path, self.linked)


class Simulation:
    """The calibrated economy and its baseline, from which any number of scenarios can be run."""

    def __init__(self, prepared: Prepared) -> None:
        self.prepared = prepared
        self._baselines: dict[str, cge.Path] = {}

    def baseline(self, closure: cge.Closure | None = None) -> cge.Path:
        """The HIV-free path. A closure with other factor markets gets a calibration and a path of its own."""
        study, data = self.prepared.study, self.prepared.data
        closure = closure or study.economy.closure
        key = calibrated_part(closure)
        if key not in self._baselines:
            own = key == calibrated_part(study.economy.closure)
            settings = study.economy if own else study.economy.model_copy(update={"closure": closure})
            economy = cge.CalibratedEconomy(
                data.sam, data.roles, settings, list(study.health.commodities), list(study.health.labour)
            )
            growth = self.prepared.trends.growth(study.baseline.constant)
            self._baselines[key] = cge.solve_baseline(economy, study.span, growth, study.solver)
        return self._baselines[key]

    def run(
        self, name: str, scenario: Scenario | None = None, programmes: Mapping[str, Programme] | None = None,
        outlays: Mapping[str, float] | None = None,
    ) -> Run:  # fmt: skip
        """One of the study's scenarios or another, with the study's programmes or others."""
        prepared, study = self.prepared, self.prepared.study
        scenario = scenario or study.scenarios[name]
        baseline = self.baseline(closure := study.closure_of(scenario))
        chain = start_scenario(baseline, name, scenario.shocks, closure, study.solver)
        linked: list[LinkedYear] = []
        if scenario.epidemic and prepared.engine is not None:
            if programmes is None:
                programmes = {key: study.programmes[key] for key in scenario.programmes}
            check_programmes(prepared.engine, programmes, study.years[0])
            linked = Link(prepared, prepared.engine, baseline, scenario, programmes, outlays or {}).run(chain)
        return Run(prepared, chain.finish(), baseline, linked)

    def replay(self, name: str, impacts: Sequence[Impact]) -> cge.Path:
        """A scenario's shocks and closure under given impacts, with no engine."""
        study = self.prepared.study
        closure = study.closure_of(study.scenarios[name])
        chain = start_scenario(self.baseline(closure), name, study.scenarios[name].shocks, closure, study.solver)
        for impact in impacts:
            chain.advance(impact)
        return chain.finish()

    def fit_care(self) -> None:
        """If the study asks for it, find the cost of a case at which real health provision reaches its target."""
        study, people = self.prepared.study, self.prepared.trends.people
        care, start = study.health.care, self.prepared
        if care.fit is None or start.engine is None or people is None:
            return
        name, multiple = care.fit.scenario, care.fit.multiple
        if not (study.scenarios[name].epidemic and study.scenarios[name].care and study.health.commodities):
            raise InputError(
                f"health.care.fit: '{name}' buys no care. Name a scenario that does, and health.commodities."
            )

        def shortfall(cost: float) -> float:
            fitted = care.model_copy(update={"unit_cost": cost, "fit": None})
            health = study.health.model_copy(update={"care": fitted})
            self.prepared = replace(start, study=study.model_copy(update={"health": health}))
            provision = self.run(name).series["health_provision_real"][1][:, 0]
            return float(multiple - provision[-1] / provision[0])

        if (gap := shortfall(0.0)) < 0:
            raise InputError(
                f"health.care.fit: with no palliative care at all, health provision already grows {multiple - gap:.2f}-fold. "
                "Raise the multiple, or set health.care.unit_cost instead."
            )
        income_per_head = (
            self.baseline().economy.base.gdp
            / people
            / start.in_sam_units(1, care.currency, care.price_year, "health.care")
        )
        for high in income_per_head * 2.0 ** np.arange(-4, 8):
            if shortfall(high) <= 0:
                shortfall(brentq(shortfall, 0.0, high, rtol=1e-9))
                return
        raise InputError(
            "health.care.fit: there are too few cases for any cost to reach that multiple. Set unit_cost instead."
        )
