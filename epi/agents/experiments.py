"""The paper's own case, its experiments, and its stated numbers beside ours."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from epi.agents.care import discovery_dates
from epi.agents.engine import AgentEngine
from epi.agents.funding import Funding
from epi.agents.intervals import intervals
from epi.agents.parameters import PAPER
from epi.agents.twin import ADULT, Twin, mortality_slope
from epi.bundled import bundled_table
from epi.demography import AGES, Demography
from epi.errors import EpidemicError
from epi.findings import Chart, Check, Findings, stated
from epi.programmes import Programme, uptake
from epi.run import simulate

SOURCE = f"{PAPER}, models C to F"
FIRST, SHORT, LAST = 2005, 2015, 2055
RUNS = 5
#: Assumed for every country, since the paper does not print its rates.
GDP_GROWTH = 0.03
#: A thousand people, certain transmission and no change in behaviour. Four times the mortality halves a life, as the
#: paper's 35 years out of 70 do.
PAPER_CASE = {"agents": 1000, "transmission": 1.0, "lasting_risk": 1.0, "rounds": 4, "vulnerability": 4.0}

NO_ART, FUNDED, VACCINE = "No treatment", "Funded ART", "Funded ART and a vaccine"
UNIVERSAL, LAPSES, POOR = "ART for all", "ART for all, 99% adherence", "ART for all, 80% adherence"
MEASURES = {
    "hiv_prevalence": "Prevalence, ages 15-49",
    "people_with_hiv": "People with HIV",
    "new_infections": "New infections",
    "resistant": "People with the resistant strain",
    "orphans": "Motherless children",
}


def _countries() -> pd.DataFrame:
    return bundled_table("agents/countries.csv").set_index("country")


def _funding(facts: pd.Series) -> Funding:
    gdp = facts["population"] * facts["gdp_per_capita"]
    return Funding(year=FIRST, gdp=gdp, gdp_growth=GDP_GROWTH, aid_share=facts["aid_share"])


def _stable_demography(facts: pd.Series) -> Demography:
    """A steadily growing population with mortality k × age, in which all adult women are equally fertile."""
    age, slope = np.arange(AGES) + 0.5, mortality_slope(facts["life_expectancy"])
    per_birth = np.exp(-math.log1p(facts["population_growth"]) * age - slope * age**2 / 2)
    fertility = (age > ADULT) * 2 / per_birth[ADULT:].sum()
    people, mortality = np.tile(per_birth, (2, 1)), np.tile(slope * age, (2, 1))
    stable = Demography(people, mortality, np.array([FIRST], float), fertility[np.newaxis], PAPER)
    return stable.scaled_to(facts["population"])


def paper_engine(country: str) -> AgentEngine:
    """The paper's case for one of its critical countries, to be run from 2005."""
    countries = _countries().dropna()
    if country not in countries.index:
        raise EpidemicError(f"The paper's case has no data for '{country}'. Use {', '.join(countries.index)}.")
    facts = countries.loc[country]
    particular = {
        "life_expectancy": facts["life_expectancy"],
        "initial_prevalence": facts["hiv_prevalence_15_49_pct"] / 100,
        "funding": _funding(facts),
        "vaccine_research_from": FIRST,
        "infant_vaccination": facts["child_vaccinated_pct"] / facts["adult_vaccinated_pct"],
    }
    return AgentEngine(_stable_demography(facts)).with_parameters(**PAPER_CASE, **particular)


def _run(engine: AgentEngine, country: str, scenario: str, last: int) -> pd.DataFrame:
    """One scenario, in which ART and the vaccine stop all transmission, as in the paper."""
    adherence = {LAPSES: 0.99, POOR: 0.8}.get(scenario, 1.0)
    given = {"start": FIRST + 1, "efficacy": 1.0}
    programmes = {} if scenario == NO_ART else {"art": {"kind": "art", "adherence": adherence}}
    if scenario == VACCINE:
        programmes["vaccine"] = {"kind": "vaccine", "coverage": _countries()["adult_vaccinated_pct"][country] / 100}
    if scenario in (UNIVERSAL, LAPSES, POOR):
        engine = engine.with_parameters(funding=None)
    result = simulate(
        engine, FIRST, last, {name: Programme.model_validate(given | more) for name, more in programmes.items()}
    )
    return result.assign(
        adults_infected=(result["people_with_hiv"] - result["children_with_hiv"]) / result["adults"],
        children_infected=result["children_with_hiv"] / (result["population"] - result["adults"]),
    )[[*MEASURES, "adults_infected", "children_infected", "on_art", "aids_deaths", "population"]]


def findings() -> Findings:
    """The paper's experiments: every scenario in its first country, and the untreated epidemic in the others."""
    main, *others = _countries().dropna().index
    runs: dict[tuple[str, str], list[pd.DataFrame]] = {}
    for country in (main, *others):
        engine = paper_engine(country)
        scenarios = (NO_ART, FUNDED, VACCINE, UNIVERSAL, LAPSES, POOR) if country == main else (NO_ART,)
        for seed in range(RUNS):
            for scenario in scenarios:
                result = _run(engine.with_parameters(seed=seed), country, scenario, LAST if country == main else SHORT)
                runs.setdefault((country, scenario), []).append(result)

    bands = pd.concat({key: intervals(results, 1.0) for key, results in runs.items()}, names=["country", "scenario"])
    bands = bands.reset_index(["country", "scenario"]).reset_index(drop=True)
    funding = pd.DataFrame(
        (country, year, money.money(year), money.patients(year))
        for country, money in ((name, _funding(facts)) for name, facts in _countries().iterrows())
        for year in range(FIRST, LAST + 1)
    ).set_axis(["country", "year", "funding_usd", "patients"], axis=1)

    in_main, untreated = bands[bands["country"] == main], bands[bands["scenario"] == NO_ART]
    charts = [_chart(in_main, "scenario", measure, f"{main}: the paper's case") for measure in MEASURES]
    charts.append(_chart(untreated[untreated["year"] <= SHORT], "country", "hiv_prevalence", "Without treatment"))
    return Findings({"agents-runs": bands, "agents-funding": funding}, charts, _checks(runs, main) + _formulas(main))


def _chart(bands: pd.DataFrame, by: str, measure: str, title: str) -> Chart:
    rows = bands[bands["variable"] == measure]
    low, median, high = (rows.pivot_table(end, "year", by, sort=False) for end in ("low", "median", "high"))
    name, title = f"agents-{measure.replace('_', '-')}-by-{by}", f"{title} (median and range of {RUNS} runs)"
    return Chart(name, title, "Year", MEASURES[measure], median, None, low, high, measure == "hiv_prevalence")


def _checks(runs: dict[tuple[str, str], list[pd.DataFrame]], main: str) -> list[Check]:
    mean = {
        scenario: pd.concat(results).groupby("year").mean()
        for (country, scenario), results in runs.items()
        if country == main
    }
    share = mean[NO_ART]["adults_infected"]
    early = [run["adults_infected"][FIRST + 3] for key, results in runs.items() if key[1] == NO_ART for run in results]
    infections = {scenario: result["new_infections"].loc[FIRST + 1 :].sum() for scenario, result in mean.items()}
    late = {scenario: result.loc[LAST - 9 :].mean() for scenario, result in mean.items()}
    holds = {
        "most runs, over all countries, infect most adults within three years": np.median(early) > 0.5,
        f"{main}: most adults are infected within three years": share[FIRST + 3] > 0.5,
        f"{main}: prevalence levels off (under 5 points of change in the last 20 years)": (
            abs(share[LAST] - share[LAST - 20]) < 0.05
        ),
        f"{main}: most adults end up infected": late[NO_ART]["adults_infected"] > 0.5,
        f"{main}: few children end up infected (under half of adults' share)": (
            late[NO_ART]["children_infected"] < late[NO_ART]["adults_infected"] / 2
        ),
        f"{main}: the ART that funding allows cuts new infections by a tenth or more": (
            infections[FUNDED] < 0.9 * infections[NO_ART]
        ),
        f"{main}: ART for all stops transmission (under 1% of infections remain)": (
            infections[UNIVERSAL] < 0.01 * infections[NO_ART]
        ),
        f"{main}: a vaccine halves new infections by the last decade": (
            late[VACCINE]["new_infections"] < late[FUNDED]["new_infections"] / 2
        ),
        f"{main}: lapses in adherence breed a resistant strain": (
            late[LAPSES]["resistant"] > late[UNIVERSAL]["resistant"]
        ),
    }
    return stated(SOURCE, holds)


def _formulas(main: str) -> list[Check]:
    """The paper's closed forms, against what the engine draws."""
    engine = paper_engine(main).with_parameters(agents=20_000)
    given = engine.parameters
    twin = Twin(engine.demography, given.society, FIRST, LAST - FIRST)
    lives = (twin.died - twin.born)[given.agents :]
    dates = [discovery_dates(given.model_copy(update={"seed": seed})) for seed in range(2000)]
    wait = np.median([date[0] - FIRST for date in dates if date])
    expected = float(given.life_expectancy or math.nan)
    return [
        Check(SOURCE, "mean HIV-free life, against √(π/2k)", expected, float(lives.mean())),
        Check(SOURCE, "median years until a vaccine is found", 26.7, float(wait), fitted=True),
        Check(SOURCE, "vaccine uptake after one year, as a share of its ceiling", 0.1, uptake(1), fitted=True),
        Check(SOURCE, "vaccine uptake after ten years, as a share of its ceiling", 0.95, uptake(10), fitted=True),
    ]
