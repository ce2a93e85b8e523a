"""The one-page brief of a funding study: what the donors' cut costs, and who would pay to replace their money.

Everything is a change from the status quo, from the first year of the cut on. Households are shown by their whole
consumption, and poverty over the status quo's people, so that no death can appear as a gain.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from cgepi.reports.exhibit import Exhibit, roughly
from cgepi.reports.names import HIV_UNPLACED, NO_GAIN, Names
from cgepi.results.against_source import COMPARED
from cgepi.results.closures import OWN
from cgepi.results.variables import described
from sam_data.wording import listed

#: The most households in the brief. Of more, those hit hardest and least are shown.
MOST_HOUSEHOLDS = 14
#: Net benefits closer than this share of GDP are taken as equal.
TIE = 1e-6
_CLOSURES = "other rules for how the economy adjusts (closures)"
_STYLES = {
    "infections": "whole",
    "deaths": "whole",
    "cost_gdp": "fine percent",
    "cost_revenue": "fine percent",
    "poverty": "points",
    "debt": "points",
}


def has_brief(names: Names) -> bool:
    """Whether donors withdraw from a status quo within the study's years."""
    cut_year = names.results.manifest["settings"].get("funding", {}).get("cut_year")
    return "closures" in names.results.details and cut_year <= names.last


def in_order(benefits: Mapping[str, float]) -> str:
    """Options from the best to the worst, as in "'A', then 'B' or 'C'"."""
    ranked = sorted(benefits, key=lambda name: -benefits[name])
    signs = [" or " if benefits[one] - benefits[other] < TIE else ", then " for one, other in pairwise(ranked)]
    return "".join(f"'{name}'{sign}" for name, sign in zip(ranked, [*signs, ""], strict=True))


def rounded(count: float) -> float:
    """A number of people, to three significant digits."""
    return round(float(f"{count:.3g}"))


class Brief:
    """`effects` has a row for each measure and a column for each option."""

    def __init__(self, names: Names) -> None:
        settings = names.results.manifest["settings"]
        self.names, self.cut_year = names, settings["funding"]["cut_year"]
        self.donors = {name: one["donors"] for name, one in settings["scenarios"].items() if one["donors"] != "stay"}
        self.period = f"{self.cut_year}-{names.last}"
        self.effects = pd.DataFrame(self._effects()).T[list(self.donors)]
        consumed = self._since_cut("consumption_real").groupby("item", sort=False).sum()
        self.households = (consumed.div(consumed["baseline"], axis=0) - 1)[list(self.donors)]
        self.households.index = list(names.items("consumption_real", consumed.index).values())

    def _since_cut(self, variable: str, item: str | None = None) -> pd.DataFrame:
        return self.names.results.table(variable, item=item).loc[self.cut_year :]

    def _effects(self) -> dict[str, pd.Series]:
        def more(values: pd.Series) -> pd.Series:
            return values - values["baseline"]

        def relative(values: pd.Series) -> pd.Series:
            return values / values["baseline"] - 1

        since, paid = self._since_cut, self._since_cut("hiv_spending_by_payer", "government")
        extra = paid.sub(paid["baseline"], axis=0)
        effects = {
            "infections": more(since("new_infections").sum()).map(rounded),
            "deaths": more(since("aids_deaths").sum()).map(rounded),
            "gdp": relative(since("gdp_real").iloc[-1]),
            "consumption": relative(since("consumption_real").sum()),
            "cost_gdp": extra.div(since("gdp")["baseline"], axis=0).mean(),
            "cost_revenue": extra.div(since("government_revenue")["baseline"], axis=0).mean(),
            "debt": 100 * more(since("public_debt").iloc[-1]) / since("gdp").iloc[-1]["baseline"],
        }
        if not np.isfinite(effects["cost_revenue"]).all():  # a SAM with no government
            del effects["cost_revenue"]
        if "poverty_headcount" in self.names.results.variables:
            effects["poverty"] = 100 * more(since("poverty_headcount", "").iloc[-1])
        return effects

    def messages(self) -> list[str]:
        """What a minister should take away."""
        said = [
            self._cut(name) if donors == "leave" else self._replacement(name) for name, donors in self.donors.items()
        ]
        return [*self._donors_today(), *said, self._robustness()]

    def _donors_today(self) -> Iterator[str]:
        results, year = self.names.results, self.cut_year - 1
        aid, spent = (
            results.table("hiv_spending_by_payer", item="aid").at[year, "baseline"],
            results.table("hiv_spending", year=year)["baseline"].drop("care"),
        )
        if aid > 0 and spent.sum() > 0:
            services = listed(self.names.services[name] for name in spent.index[spent > 0])
            yield (
                f"Donors are taken to pay {min(aid / spent.sum(), 1):.0%} of the cost of these programmes, or "
                f"{aid / results.table('gdp').at[year, 'baseline']:.2%} of GDP in {year}: {services}."
            )

    def _cut(self, name: str) -> str:
        effect = self.effects[name]
        direction = "lower" if effect["gdp"] < 0 else "higher"
        return (
            f"'{self.names.scenarios[name]}': if donors withdraw from {self.cut_year} and their services stop, "
            f"there are {_more(effect['infections'])} infections and {_more(effect['deaths'])} AIDS deaths "
            f"by {self.names.last}, and that year's GDP is {abs(effect['gdp']):.2%} {direction}."
        )

    def _replacement(self, name: str) -> str:
        effect = self.effects[name]
        lives = "keeps those lives" if abs(effect["deaths"]) < 1 else f"leaves {_more(effect['deaths'])} deaths"
        revenue = f", or {effect['cost_revenue']:.1%} of revenue" if "cost_revenue" in effect else ""
        debt = f", and debt ends {effect['debt']:.1f} points of GDP higher" if effect["debt"] >= 0.1 else ""
        return (
            f"'{self.names.scenarios[name]}' {lives}, for {effect['cost_gdp']:.2%} of GDP a year{revenue}. "
            f"Households consume {abs(effect['consumption']):.2%} "
            f"{'less' if effect['consumption'] < 0 else 'more'}{debt}."
        )

    def _benefits(self) -> pd.DataFrame:
        """By closure and option."""
        rows = self.names.results.details["closures"]
        table = rows.pivot(index="closure", columns="scenario", values="net_benefit").astype(float)
        return table.loc[rows["closure"].unique(), list(self.donors)].rename(columns=self.names.scenarios)

    @property
    def order(self) -> str:
        """The options from the best to the worst, under the study's own closure."""
        return in_order(self._benefits().loc[OWN].to_dict())

    def _robustness(self) -> str:
        benefits = self._benefits().dropna()
        orders = pd.Series({closure: in_order(row.to_dict()) for closure, row in benefits.iterrows()})
        ranking, others = f"Counting health, consumption and debt, the order is {self.order}.", len(orders) - 1
        if (orders == orders[OWN]).all():
            return f"{ranking} It holds under {others} {_CLOSURES}."
        worst = benefits.idxmin(axis=1)
        always = f", but '{worst[OWN]}' is always last" if worst.nunique() == 1 else ""
        return f"{ranking} It changes under {(orders != orders[OWN]).sum()} of {others} {_CLOSURES}{always}."

    def options(self) -> Exhibit:
        """The effects side by side."""
        last = self.names.last
        titles = {
            "infections": "More infections",
            "deaths": "More AIDS deaths",
            "gdp": f"Real GDP in {last}",
            "consumption": "Household consumption",
            "cost_gdp": "Extra public cost, of GDP",
            "cost_revenue": "Extra public cost, of revenue",
            "debt": f"Public debt in {last}, points",
            "poverty": f"Poverty in {last}, points",
        }
        table = self.effects.rename(index=titles, columns=self.names.scenarios).rename_axis(columns=None)
        note = (
            f"Changes from the status quo, {self.period}. Costs are yearly means, with care. Debt is in points of GDP."
        )
        if self.names.results.manifest["engine"] == "national":
            note += " Deaths follow a cut sooner than in published projections, whose ten-year totals are similar."
        return Exhibit("The options", note, table, "change", {titles[key]: style for key, style in _STYLES.items()})

    def burden(self) -> Exhibit:
        """Who bears each option."""
        table, note = self.households, f"Change in each group's whole consumption, {self.period}."
        if (table.loc[:, self.effects.loc["deaths"] > 0] > 0).any(axis=None):
            note += f" {NO_GAIN}"
        if self.names.hiv_unplaced:
            note += f" {HIV_UNPLACED}"
        if len(table) > MOST_HOUSEHOLDS:
            rank = table.mean(axis=1).rank(method="first")
            note += f" The most and least hit of {len(table)}."
            table = table[(rank <= MOST_HOUSEHOLDS // 2) | (rank > len(table) - MOST_HOUSEHOLDS // 2)]
        return Exhibit(
            "Who bears it", note, table.rename(columns=self.names.scenarios).rename_axis(columns=None), "change"
        )

    def closures(self) -> Exhibit:
        """The net benefit under each closure."""
        terms = self.names.results.manifest["valuation"]
        note = (
            f"Net benefit as a share of GDP, in present value: DALYs at {roughly(terms['threshold'])} in local "
            "currency, plus households' welfare, less debt left."
        )
        table = self._benefits().rename_axis(index=None, columns=None)
        note += " An empty row could not be solved." * bool(table.isna().any(axis=None))
        return Exhibit("Does the order hold?", note, table, "change")

    def exhibits(self, more: Sequence[Exhibit] = ()) -> list[Exhibit]:
        """The brief's tables."""
        official = [
            replace(one, title="Our status quo and the official estimates") for one in beside_the_source(self.names)
        ]
        return [self.options(), self.burden(), self.closures(), *official, *more]


def _more(count: float) -> str:
    return f"{roughly(abs(count))} {'more' if count >= 0 else 'fewer'}"


def beside_the_source(names: Names) -> Iterator[Exhibit]:
    """The latest figure of each series that the study was given, and ours."""
    details, rows, styles = names.results.details, {}, {"Difference": "whole change"}
    compared = details.get("against_source", pd.DataFrame(columns=["year", "variable", "source", "ours"])).dropna()
    if "prevalence_fit" in details and "prevalence" not in set(compared["variable"]):
        fit = details["prevalence_fit"].rename(columns={"observed": "source", "modelled": "ours"})
        prevalence = fit[["year", "source", "ours"]].dropna().assign(variable="prevalence")
        compared = pd.concat([compared, prevalence]) if len(compared) else prevalence
    for variable in (*COMPARED, "prevalence"):
        for latest in compared[compared["variable"] == variable].sort_values("year").tail(1).itertuples():
            reported = "hiv_prevalence" if variable == "prevalence" else variable
            title = f"{described(reported).title}, {latest.year}"
            difference = latest.ours / latest.source - 1 if latest.source else None
            rows[title], styles[title] = (latest.source, latest.ours, difference), names.style(reported)
    if rows:
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["Source", "Ours", "Difference"])
        yield Exhibit(
            "Ours beside the source",
            "The model was fitted to the source, so agreement is no test of it.",
            table,
            styles=styles,
        )
