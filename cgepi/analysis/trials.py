"""Runs many variants of one study, without reading its files or solving its baseline again for each."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import epi
from cgepi.inputs.epidemic import FittedEpidemic, fitted_epidemic
from cgepi.inputs.files import Files
from cgepi.inputs.prepared import prepare
from cgepi.results.setup import Setup
from cgepi.simulation.runner import Simulation
from cgepi.study.settings import StudySettings


class Trials:
    """Variants may differ in the economy's settings, the epidemic, the cost of care and the programmes.

    They share the SAM and the forecasts, and the baseline must follow a path of GDP, so that no tax rate moves in it.
    """

    def __init__(self, study: StudySettings) -> None:
        self._prepared = prepare(study)
        self._epidemics: dict[str, FittedEpidemic | None] = {_epidemic_key(study): self._prepared.epidemic}
        self._simulations: dict[str, Simulation] = {}

    def set_up(self, changes: Mapping[str, Any], adapt: Callable[[epi.Engine], epi.Engine] | None = None) -> Setup:
        """The study with these changes, by dotted key. `adapt` alters the engine, once it has been fitted."""
        study = self._prepared.study.changed(changes)
        epidemic = self._epidemic(study)
        if epidemic and adapt:
            epidemic = replace(epidemic, engine=adapt(epidemic.engine))
        prepared = replace(self._prepared, study=study, epidemic=epidemic)
        country = prepared.country()
        economy = study.economy.model_dump_json(exclude={"closure": {"taxpayers"}})
        return Setup(prepared, self._simulations.setdefault(economy, Simulation(country)).in_variant(country))

    def _epidemic(self, study: StudySettings) -> FittedEpidemic | None:
        key = _epidemic_key(study)
        if key not in self._epidemics and study.epidemic:
            self._epidemics[key] = fitted_epidemic(Files(study), study.epidemic, self._prepared.trends.people)
        return self._epidemics.get(key)


def _epidemic_key(study: StudySettings) -> str:
    """Everything that the fit to prevalence depends on."""
    under = study.epidemic.fit_under if study.epidemic else ()
    return repr((study.epidemic, [study.programmes[name] for name in under]))
