"""Readable names and units for one set of results."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from cgepi.reports.exhibit import money_style
from cgepi.results.tables import ResultTables
from cgepi.results.variables import described

#: What goes with every wage and every figure per head, where some scenario has fewer people.
NO_GAIN = "A rise that comes from deaths is no gain."

#: What goes with results by household, where `epidemic.groups` names none of them.
HIV_UNPLACED = "The study does not say which households have more HIV."


def _distinct(titles: Mapping[str, str]) -> dict[str, str]:
    """Titles that are shared get their code as well."""
    counts = Counter(titles.values())
    return {code: title if counts[title] == 1 else f"{title} ({code})" for code, title in titles.items()}


def _without_group(labels: Mapping[str, str]) -> dict[str, str]:
    """'Households - Rural' becomes 'Rural', where most of the labels start in that way."""
    groups = Counter(label.partition(" - ")[0] for label in labels.values())
    shared = next((f"{group} - " for group, count in groups.items() if count > max(1, len(labels) / 2)), "")
    return {code: label.removeprefix(shared) for code, label in labels.items()}


def titles(sections: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """The title of each scenario or programme, which is its name if it has none."""
    return _distinct({name: section["title"] or name for name, section in sections.items()})


class Names:
    """`reference` is the scenario that others are shown against: `baseline`, or else the first."""

    def __init__(self, results: ResultTables) -> None:
        self.results, manifest = results, results.manifest
        self.first, self.last, self.unit = results.years[0], results.years[-1], manifest["unit"]
        self.scenarios = titles(manifest["settings"]["scenarios"])
        self.reference = "baseline" if "baseline" in results.scenarios else results.scenarios[0]
        self.with_hiv = [name for name, scenario in manifest["settings"]["scenarios"].items() if scenario["epidemic"]]
        self.warnings: list[str] = manifest.get("warnings", [])
        self.status_quo = manifest["settings"]["baseline"].get("describes") == "status-quo"
        self.money = money_style(results.table("gdp").iloc[0, 0])
        self._labels = manifest["labels"]
        self.services = {"care": "Palliative care"} | titles(manifest["settings"]["programmes"])

    @property
    def against(self) -> str:
        """The reference scenario, for a sentence."""
        hiv_free = self.with_hiv and self.reference not in self.with_hiv
        return f"{'the HIV-free ' if hiv_free else ''}'{self.scenarios[self.reference]}'"

    @property
    def fewer_people(self) -> bool:
        """Whether deaths leave some scenario with fewer people than the reference."""
        if not self.with_hiv or "population" not in self.results.variables:
            return False
        return bool(self.table("population", self.last, relative=True).min(axis=None) < 1 - 1e-9)

    @property
    def hiv_unplaced(self) -> bool:
        """Whether there are several households and an epidemic that does not tell them apart."""
        groups = (self.results.manifest["settings"].get("epidemic") or {}).get("groups") or {}
        households = self.results.series[self.reference]["disposable_income"][0]
        placed = any(name in accounts for name in households for accounts in groups.values())
        return bool(self.with_hiv) and len(households) > 1 and not placed

    def items(self, variable: str, codes: Iterable[str]) -> dict[str, str]:
        """The names of a variable's items."""
        by_service = variable.startswith(("hiv_spending", "people_reached"))
        labels = self.services if by_service else self._labels
        return _distinct(_without_group({code: labels.get(code, code) or "Everyone" for code in codes}))

    def units(self, variable: str) -> str:
        """What a variable is measured in."""
        return {
            "money": self.unit,
            "real": f"{self.unit}, {self.first} prices",
            "persons": "years" if variable in ("dalys", "life_years_lost") else "persons",
            "workers": f"persons where employment is given, otherwise {self.unit} at {self.first} wages",
            "index": f"{self.first} = 1",
            "rate": "%",
            "fraction": "from 0 to 1",
            "own": "as the extension defines it",
            "check": "share of GDP",
        }[described(variable).unit]

    def heading(self, variable: str) -> str:
        """A variable's title with its unit."""
        return f"{described(variable).title} ({self.units(variable)})"

    def style(self, variable: str) -> str:
        """How its numbers are shown."""
        styles = {
            "persons": "whole",
            "index": "thousandths",
            "rate": "percent",
            "fraction": "thousandths",
            "own": "general",
            "check": "scientific",
        }
        return styles.get(described(variable).unit, self.money)

    def table(
        self, variable: str, year: int | None = None, item: str | None = None, relative: bool = False
    ) -> pd.DataFrame:
        """`Results.table` with readable names."""
        table = self.results.table(variable, year=year, item=item, relative_to=self.reference if relative else None)
        if "item" in table.index.names:
            table = table.rename(index=self.items(variable, table.index.unique("item")), level="item")
        table.index.names = [{"item": "", "year": "Year"}[name] for name in table.index.names]
        table.columns = [self.scenarios[name] for name in table.columns]
        return table
