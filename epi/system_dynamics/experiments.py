"""The experiments of Lauwers et al. (2008), with their stated numbers and findings beside ours."""

from __future__ import annotations

import pandas as pd

from epi.findings import Chart, Check, Findings, stated
from epi.programmes import Programme
from epi.run import simulate
from epi.system_dynamics.calibration import FINAL, FIRST_YEAR, LAST_YEAR, PEAK, country, paper_engine
from epi.system_dynamics.parameters import PAPER

#: The share who have changed their behaviour by 2000 in the base run, which `media` comes on top of.
BASE_CHANGE = 0.04
#: US$ a head in 2050.
SUPPORT = {"cash-transfer": 300, "health-subsidy": 400}
MULTIPLIERS = ["infected_multiplier", "behavioural_multiplier", "biological_multiplier"]


def behaviour_change(changed: float, after: int, by: int) -> dict[str, Programme]:
    """Prevention that grows evenly until, with the base run's, it has changed this share's behaviour. It then holds."""
    coverage = {by: 1 - (1 - changed) / (1 - BASE_CHANGE)}
    media = {"kind": "media", "start": after + 1, "coverage": coverage, "efficacy": 1}
    return {"media": Programme.model_validate(media)}


def support(after: int) -> dict[str, Programme]:
    """Cash transfers and health subsidies for everyone, growing evenly to their levels of 2050."""
    income, timing = country()["income_per_head"], {"start": after + 1, "coverage": {LAST_YEAR: 1.0}}
    return {
        kind: Programme.model_validate({"kind": kind, "efficacy": dollars / income, "unit_cost": dollars} | timing)
        for kind, dollars in SUPPORT.items()
    }


def findings() -> Findings:
    """The base run, four paths of behaviour change, and financial support from 1980 or 1990."""
    policies = {
        "base": {},
        "late-change": behaviour_change(0.4, 2010, 2030),  # assumed: the early change's first 20 years, 30 years late
        # The paper gives 40% in 2000 and no later level, so both readings are run: it goes on rising, or it holds.
        "early-change": behaviour_change(0.8, FIRST_YEAR, 2020),
        "early-change-held": behaviour_change(0.4, FIRST_YEAR, 2000),
        "extreme-change": behaviour_change(0.8, FIRST_YEAR, 2000),
        "support-1980": support(FIRST_YEAR),
        "support-1990": support(1990),
    }
    runs = {name: simulate(paper_engine(), FIRST_YEAR, LAST_YEAR, policy) for name, policy in policies.items()}
    prevalence = pd.DataFrame({name: run["hiv_prevalence"] for name, run in runs.items()})
    deaths = pd.DataFrame({name: run["aids_deaths"].cumsum() for name, run in runs.items()})
    base = _in_units(runs["base"])
    summary = pd.DataFrame(
        {
            "peak_prevalence": prevalence.max(),
            "peak_year": prevalence.idxmax(),
            "prevalence_2050": prevalence.loc[LAST_YEAR],
            "aids_deaths_to_2050": deaths.loc[LAST_YEAR],
        }
    )
    tables = {"base-run": base, "prevalence": prevalence, "policies": summary.rename_axis("policy")}
    return Findings(
        {f"system-dynamics-{name}": table.reset_index() for name, table in tables.items()},
        _charts(base, prevalence, deaths),
        _numbers(summary) + stated(PAPER, _base_claims(base) | _policy_claims(prevalence)),
    )


def _in_units(run: pd.DataFrame) -> pd.DataFrame:
    """A run in dollars and deaths per 1,000, with the shadow population, the labour force and GDP."""
    facts, table = country(), run.copy()
    table[["income", "food_spending", "health_spending", "other_spending"]] *= facts["income_per_head"]
    table["child_mortality"] *= facts["child_mortality"]
    table["population_without_hiv"] = run["population"] / run["population_ratio"]
    table["labour_force"] = facts["participation"] * run["working_age"] * run["participation"]
    table["labour_force_without_hiv"] = facts["participation"] * run["working_age"] / run["labour_ratio"]
    table["gdp_growth"] = (table["income"] * run["population"]).pct_change()
    return table


def _charts(base: pd.DataFrame, prevalence: pd.DataFrame, deaths: pd.DataFrame) -> list[Chart]:
    def chart(name: str, title: str, unit: str, lines: pd.DataFrame, percent: bool = False) -> Chart:
        lines = lines.rename(columns=lambda column: column.replace("_", " "))
        return Chart(f"system-dynamics-{name}", title, "Year", unit, lines, percent=percent)

    money = base[["income", "food_spending", "health_spending", "other_spending"]]
    people = base[["population", "population_without_hiv", "labour_force", "labour_force_without_hiv"]]
    return [
        chart("behaviour", "Behaviour change", "Adult prevalence", prevalence.filter(regex="base|change"), True),
        chart("support", "Cash and health subsidies", "Adult prevalence", prevalence.filter(regex="base|supp"), True),
        chart("deaths", "AIDS deaths since 1980", "Millions", deaths / 1e6),
        chart("multipliers", "Base run: the multipliers and awareness", "Level", base[[*MULTIPLIERS, "awareness"]]),
        chart("people", "Base run: population and labour force", "Millions", people / 1e6),
        chart("growth", "Base run: growth of GDP", "Growth a year", base[["gdp_growth"]].dropna(), True),
        chart("budget", "Base run: the household budget", "US$ of 2000 a head", money),
        chart("health", "Base run: health", "Deaths under five per 1,000", base[["child_mortality"]]),
    ]


def _numbers(summary: pd.DataFrame) -> list[Check]:
    peak, year, final = summary["peak_prevalence"], summary["peak_year"], summary["prevalence_2050"]
    return [
        Check(PAPER, "Base run: peak prevalence", PEAK, float(peak["base"]), fitted=True),
        Check(PAPER, "Base run: the peak is between 2000 and 2010", 1.0, float(2000 <= year["base"] <= 2010), True),
        Check(PAPER, "Base run: prevalence in 2050", FINAL, float(final["base"]), fitted=True),
        Check(PAPER, "Early behaviour change, still rising after 2000: peak", 0.10, float(peak["early-change"])),
        Check(PAPER, "Early behaviour change, held after 2000: peak", 0.10, float(peak["early-change-held"])),
        Check(PAPER, "Support from 1980: peak prevalence", 0.20, float(peak["support-1980"])),
        Check(PAPER, "Support from 1980: prevalence in 2050", 0.09, float(final["support-1980"])),
    ]


def _base_claims(base: pd.DataFrame) -> dict[str, bool]:
    end, growth, income, health = base.loc[LAST_YEAR], base["gdp_growth"], base["income"], base["child_mortality"]
    return {
        "Base run: HIV costs under 5% of the population by 2000": base.at[2000, "population_ratio"] > 0.95,
        "Base run: labour falls by more than population": end["labour_ratio"] < end["population_ratio"],
        "Base run: GDP growth slows but stays positive": 0 < growth.min() <= end["gdp_growth"] < growth[1990],
        "Base run: income per head grows faster after 2010": income[2040] / income[2010] > income[2010] / income[1980],
        "Base run: other spending falls to zero by 2000": base.loc[:2000, "other_spending"].min() == 0,
        "Base run: health worsens from 1980 to 1995": health[1995] > health[FIRST_YEAR],
        "Base run: health improves after 2000": health.loc[2000:].is_monotonic_decreasing,
    }


def _policy_claims(prevalence: pd.DataFrame) -> dict[str, bool]:
    peak, end = prevalence.max(), prevalence.loc[LAST_YEAR]
    cut = 1 - prevalence["support-1980"] / prevalence["base"]
    return {
        "Extreme behaviour change: no epidemic (prevalence stays under 1%)": peak["extreme-change"] < 0.01,
        "Late behaviour change: prevalence ends below the base run": end["late-change"] < end["base"],
        "Behaviour change lowers the peak more when it comes early": peak["early-change"] < peak["late-change"],
        "Support lowers the peak more from 1980 than from 1990": peak["support-1980"] < peak["support-1990"],
        "Support does more late in the epidemic than early": cut[LAST_YEAR] > cut[1995],
    }
