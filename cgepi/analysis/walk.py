"""From the headline of Dixon et al. (2004) to the epidemic that Botswana had, one assumption at a time."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations
from typing import Any, NamedTuple

import pandas as pd

import epi
from cgepi.analysis import dixon
from cgepi.analysis.trials import Trials
from cgepi.reports.figures import Captioned
from cgepi.results.setup import Setup
from cgepi.results.tables import ResultTables
from cgepi.study.dotted import setting
from cgepi.study.loading import read_settings
from cgepi.study.scenarios import Scenario
from cgepi.study.settings import StudySettings
from epi.counts import AIDS, EARLY

HEADLINE = "urban_waged_income_per_head"
#: The columns that the figure and the terminal show.
SHOWN = {HEADLINE: "Urban waged income per head", "real_gdp": "Total real GDP"}
PAPER, RECONSTRUCTION = "Dixon et al. (2004)", "Our reconstruction"
_ENGINE = "epidemic.parameters.risk-group"


class Step(NamedTuple):
    """An assumption of the reconstruction, and the settings that it takes from `botswana-observed` instead."""

    title: str
    keys: tuple[str, ...]


STEPS = {
    "prevalence": Step(
        "With UNAIDS's prevalence", ("epidemic.prevalence", "epidemic.fit_under", f"{_ENGINE}.behaviour_change")
    ),
    "survival": Step("and survival as in cohorts", (f"{_ENGINE}.stages",)),
    "care": Step("and care for AIDS only", ("health.care",)),
    "economy": Step("and equal tax rises, elasticity 1.5", ("economy.closure.taxpayers", dixon.ELASTICITY)),
    "art": Step("and ART and PMTCT as they were given", ()),
}


@dataclass(frozen=True)
class _CareFrom:
    """An engine whose patients draw care from a given stage on, so that care can change apart from survival."""

    engine: epi.Engine
    stage: int

    def __getattr__(self, name: str) -> Any:
        return getattr(self.engine, name)

    def start(self, year: int) -> tuple[Any, epi.Outcome]:
        return self._recounted(*self.engine.start(year))

    def step(self, *arguments: Any) -> tuple[Any, epi.Outcome]:
        return self._recounted(*self.engine.step(*arguments))

    def _recounted(self, state: Any, outcome: epi.Outcome) -> tuple[Any, epi.Outcome]:
        assert outcome.person_years is not None
        return state, replace(outcome, person_years=replace(outcome.person_years, care_from=self.stage))


class Walk:
    """Any mixture of the two studies. With no step it is `botswana`'s `aids-health`, and with all, `observed-art`."""

    def __init__(self) -> None:
        paper, self._observed = (StudySettings(**read_settings(name)) for name in ("botswana", "botswana-observed"))
        programmes = paper.programmes | self._observed.programmes
        self._trials = Trials(paper.changed({"programmes": programmes, "poverty": None}))
        self._after = cache(self._run)

    def after(self, steps: Collection[str]) -> dict[str, float]:
        """The results in 2020 once these steps are taken."""
        return self._after(frozenset(steps))

    def _run(self, steps: frozenset[str]) -> dict[str, float]:
        changes = {key: setting(self._observed, key) for name in steps for key in STEPS[name].keys}
        stage = AIDS if "care" in steps else EARLY
        setup = self._trials.set_up(changes, lambda engine: _CareFrom(engine, stage))
        scenario = self._observed.scenarios["observed-art"] if "art" in steps else Scenario()
        return _measures(setup, scenario.model_copy(update={"epidemic": True}))

    def table(self) -> pd.DataFrame:
        """A row for each step, taken after those above it, with its effect on the headline in this and other orders.

        The mean over all orders is the step's Shapley value, and those add up to the whole distance.
        """
        effects = pd.DataFrame([self._effects(order) for order in permutations(STEPS)])
        published = dixon.published(2)["aids-health"] - 1
        rows = {
            PAPER: {HEADLINE: published["urban-waged"], "rural_waged_income_per_head": published["rural-waged"]},
            RECONSTRUCTION: self.after(()),
        }
        names, in_this_order = list(STEPS), self._effects(list(STEPS))
        for taken, name in enumerate(names, 1):
            rows[STEPS[name].title] = self.after(names[:taken]) | {
                "effect": in_this_order[name],
                "mean_effect_in_any_order": effects[name].mean(),
                "least_effect": effects[name].min(),
                "greatest_effect": effects[name].max(),
            }
        return pd.DataFrame(rows.values(), pd.Index(rows, name="step"))

    def _effects(self, order: Sequence[str]) -> dict[str, float]:
        headline = [self.after(order[:taken])[HEADLINE] for taken in range(len(order) + 1)]
        return {name: headline[i + 1] - headline[i] for i, name in enumerate(order)}


def _measures(setup: Setup, scenario: Scenario) -> dict[str, float]:
    """Changes from the HIV-free baseline, and then levels, all as fractions."""
    runs = {"baseline": setup.run("baseline"), "epidemic": setup.run("epidemic", scenario)}
    results = ResultTables(setup.prepared.study.span, {name: run.series for name, run in runs.items()}, {}, {})

    def level(variable: str, item: str | None = None, scenario: str = "epidemic") -> float:
        return float(results.table(variable, item=item).at[dixon.YEAR, scenario])

    def change(variable: str, item: str | None = None) -> float:
        return level(variable, item) / level(variable, item, "baseline") - 1

    assert setup.prepared.fit is not None
    return {
        HEADLINE: change("disposable_income_per_capita", "urban-waged"),
        "rural_waged_income_per_head": change("disposable_income_per_capita", "rural-waged"),
        "total_consumption": change("private_consumption_real"),
        "real_gdp": change("gdp_real"),
        "population": change("population"),
        "prevalence": level("hiv_prevalence"),
        "care_share_of_gdp": level("hiv_spending", "care") / level("gdp"),
        "prevalence_fit_rmse": setup.prepared.fit.rmse,
    }


def chart(table: pd.DataFrame) -> Captioned:
    """The loss that is left after each step."""
    return Captioned(
        "dixon-walk",
        f"What the paper's halving of urban incomes rests on: the loss to AIDS in {dixon.YEAR}",
        "",
        "Loss against a Botswana without HIV",
        -table[list(SHOWN)].rename(columns=SHOWN),
        percent=True,
        bars=True,
        caption="Each row keeps the changes above it, and the last is botswana-observed. Deaths raise income per head, "
        "as fewer people share the diamond rents. That is no gain, so read it with total GDP.",
    )


def findings() -> epi.Findings:
    """The walk, as one table and one figure."""
    table = Walk().table()
    return epi.Findings({"dixon-walk": table.reset_index()}, [chart(table)])
