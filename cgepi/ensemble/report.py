"""The tables, figures and report of an ensemble."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cgepi.ensemble.brief import uncertain_brief
from cgepi.ensemble.ensemble import BOUNDS, Ensemble, interval_in_words
from cgepi.reports.brief import Brief, has_brief
from cgepi.reports.exhibit import Exhibit, roughly
from cgepi.reports.names import Names
from cgepi.reports.outputs import draw_all, subtitle
from cgepi.reports.page import Page, write_page
from cgepi.reports.publishing import publishing
from cgepi.reports.value_tables import MEASURES, has_options, terms_in_words
from cgepi.results.assumptions import in_words
from cgepi.results.storage import write_table
from cgepi.results.variables import described
from epi.findings import Chart

TABLES = ("intervals", "differences", "value_for_money", "best_buy", "drivers", "failures")
VIEWS = {"fixed": "Conventional", "equilibrium": "Economy-wide", "lifetime": "Lifetime"}
MOST_DRIVERS, MOST_FAILURES = 6, 20


def save_ensemble(ensemble: Ensemble, names: Names, about: Mapping[str, Any], folder: Path) -> None:
    """Write everything but the draws themselves. `names` describes the run with the study's own settings."""
    tables = {name: getattr(ensemble, name) for name in TABLES}
    view = _View(ensemble, names, about, tables)
    with publishing(folder) as staging:
        for name, table in tables.items():
            write_table(staging / f"{name}.csv", table)
        figures = draw_all(view.charts(), about["notices"], staging)
        sections = {
            "Value for money": view.value(),
            "What drives the results": view.drivers(),
            "The draws": view.draws(),
        }
        shown = {name: exhibits for name, found in sections.items() if (exhibits := list(found))}
        made = f"{subtitle(names)} {ensemble.draws} draws with seed {about['seed']}"
        line = f"{made}; medians with {view.level} intervals."
        page = Page(subtitle=line, findings=list(view.findings()), lead=view.lead(), figures=figures, sections=shown)
        if has_brief(names):
            brief = Brief(names)
            chance, spread = uncertain_brief(brief, ensemble, about["level"])
            findings = [*brief.messages(), f"{chance} {page.findings[0]}"]
            line = f"{made}. Figures with no interval are for the study's own settings."
            page = replace(page, subtitle=line, findings=findings, brief=brief.exhibits([spread]))
        write_page(staging / "report.html", names, page)


class _View:
    """Puts an ensemble's tables into words and pictures."""

    def __init__(
        self, ensemble: Ensemble, names: Names, about: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]
    ) -> None:
        self.ensemble, self.names, self.about, self.tables = ensemble, names, about, tables
        self.level, self.terms = f"{about['level']:.0%}", about["valuation"]
        self.measured = tables["value_for_money"].set_index(["scenario", "measure"]).sort_index()
        self.options = self.terms["options"][1:] if has_options(names) else []

    def _style(self, measure: str) -> str:
        return "change" if measure == "gdp_change" else "whole" if measure.endswith("averted") else self.names.money

    def _said(self, scenario: str, measure: str) -> str:
        return interval_in_words(self.measured.loc[scenario, measure], self._style(measure))

    def _chances(self) -> pd.DataFrame:
        at_threshold = self.tables["best_buy"][
            np.isclose(self.tables["best_buy"]["threshold"], self.terms["threshold"])
        ]
        return at_threshold.pivot(index="scenario", columns="view", values="chance").loc[
            self.terms["options"], list(VIEWS)
        ]

    def findings(self) -> Iterator[str]:
        names, failed = self.names, len(self.ensemble.failures)
        yield f"{self.ensemble.draws - failed} of {self.ensemble.draws} draws were solved." + (
            f" The {failed} that failed are listed below and are in no interval, so the tails may be too short."
            * bool(failed)
        )
        for name in [self.terms["comparator"]] if self.terms else names.results.scenarios:
            if name != names.reference:
                change = self._said(name, "gdp_change")
                yield f"In '{names.scenarios[name]}', real GDP in {names.last} differs from the baseline by {change}."
        for name in self.options:
            deaths, gdp = (
                "{1} ({0} to {2})".format(*(roughly(self.measured.at[(name, measure), bound]) for bound in BOUNDS))
                for measure in ("deaths_averted", "gdp_gained")
            )
            yield (
                f"'{names.scenarios[name]}' averts {deaths} deaths by {names.last}, and raises GDP by {gdp} "
                f"{names.unit} in present value."
            )
        for view, chances in self._chances().items() if self.options else ():
            yield (
                f"{VIEWS[view]} view: at {self.terms['threshold']:,.0f} in local currency for a DALY, "
                f"'{names.scenarios[chances.idxmax()]}' is the best buy in {chances.max():.0%} of draws."
            )

    def lead(self) -> Exhibit:
        names = self.names
        table = pd.DataFrame(
            {"Real GDP": {title: self._said(name, "gdp_change") for name, title in names.scenarios.items()}}
        )
        last = self.tables["intervals"].query("year == @names.last").set_index(["variable", "scenario"]).sort_index()
        for variable in ("hiv_prevalence", "aids_deaths") if self.about["engine"] else ():
            table[described(variable).title] = [
                interval_in_words(last.loc[variable].loc[n], names.style(variable)) for n in names.scenarios
            ]
        return Exhibit(f"Results in {names.last}", "The change in GDP is from each draw's own baseline.", table)

    def value(self) -> Iterator[Exhibit]:
        if self.options:
            titles = self.names.scenarios
            table = pd.DataFrame(
                {titles[n]: {title: self._said(n, m) for m, title in MEASURES.items()} for n in self.options}
            )
            yield Exhibit("Health gained and money spent", terms_in_words(self.names), table)
            note = (
                f"At {self.terms['threshold']:,.0f} in local currency for a DALY. The second view nets off GDP gained."
            )
            chances = self._chances().rename(index=titles, columns=VIEWS).rename_axis("")
            yield Exhibit("The chance of being the best buy", note, chances, "percent")

    def drivers(self) -> Iterator[Exhibit]:
        drivers = self.tables["drivers"]
        note = "Rank correlations; one within 2 / √draws of zero may be chance. The SAM's cells are not listed."
        for measure, title in {
            "gdp_change": "Change in GDP",
            "dalys_averted": "DALYs averted",
            "net_cost": "Net cost",
        }.items():
            rows = drivers[drivers["measure"] == measure]
            if len(rows):
                table = rows.pivot(index="input", columns="scenario", values="correlation")[rows["scenario"].unique()]
                table = table.loc[table.abs().max(axis=1).nlargest(MOST_DRIVERS).index]
                yield Exhibit(
                    title, note, table.rename(columns=self.names.scenarios).rename_axis("Input"), "hundredths"
                )

    def draws(self) -> Iterator[Exhibit]:
        inputs, spread = self.ensemble.inputs, self.about["settings"]["uncertainty"]["sam_spread"]
        origins = {
            "epidemic": "the fit, or the source's bounds",
            "forecast": "the ARIMA model",
            "SAM": "the perturbed SAM",
        }
        origin = [in_words(self.about["distributions"].get(name) or origins[name.partition(":")[0]]) for name in inputs]
        table = pd.DataFrame(
            {"Drawn from": origin, "Least": inputs.min(), "Median": inputs.median(), "Most": inputs.max()}
        )
        note = "A table of settings shows its multiplier. The declared distributions are assumptions. " + (
            f"The SAM is perturbed with a spread of {spread:g} in logs, and rebalanced."
            if spread
            else "The SAM is held."
        )
        yield Exhibit("What was drawn", note, table.rename_axis("Input"))
        if len(failures := self.ensemble.failures):
            note = f"The first {MOST_FAILURES} at most. All are in failures.csv."
            yield Exhibit(
                "Failed draws", note, failures.head(MOST_FAILURES).rename(columns=str.capitalize).set_index("Draw")
            )

    def _banded(self, rows: pd.DataFrame, variable: str, name: str, title: str) -> Chart:
        rows, names = rows[rows["variable"] == variable], self.names
        low, median, high = (
            rows.pivot(index="year", columns="scenario", values=bound)
            .reindex(columns=list(names.scenarios))
            .rename(columns=names.scenarios)
            for bound in BOUNDS
        )
        percent = described(variable).unit == "rate"
        unit, title = names.units(variable) * (not percent), f"{title}, with {self.level} bands"
        if names.first == names.last:
            return Chart(
                name, title, "", unit, median.T.dropna(), None, low.T.dropna(), high.T.dropna(), percent, bars=True
            )
        return Chart(name, title, "Year", unit, median, None, low, high, percent)

    def charts(self) -> Iterator[Chart]:
        differences = self.tables["differences"]
        for variable in (
            "gdp_real",
            *(("hiv_prevalence", "aids_deaths", "health_price") if self.about["engine"] else ()),
        ):
            yield self._banded(
                self.tables["intervals"], variable, variable.replace("_", "-"), described(variable).title
            )
        for number, against in enumerate(self.about["against"], 1):
            rows = differences[(differences["against"] == against) & (differences["scenario"] != self.names.reference)]
            for variable in ("gdp_real", "private_consumption_real") if len(rows) else ():
                title = f"{described(variable).title} less '{self.names.scenarios[against]}'"
                yield self._banded(rows, variable, f"{variable.replace('_', '-')}-difference-{number}", title)
        for view, rows in self.tables["best_buy"].groupby("view", sort=False):
            lines = rows.pivot(index="threshold", columns="scenario", values="chance").reindex(
                columns=list(self.names.scenarios)
            )
            title = f"The chance of being the best buy: {VIEWS[view].lower()} view"
            yield Chart(
                f"best-buy-{view}",
                title,
                "Value of a DALY, local currency",
                "",
                lines.rename(columns=self.names.scenarios),
                percent=True,
            )
