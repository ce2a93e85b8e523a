"""The experiments of Team 787 (2006), with its stated numbers and findings beside ours."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from epi.findings import Chart, Check, Findings, stated
from epi.routes.calibration import ANTENATAL_COUNTRY, ANTENATAL_YEARS, antenatal_surveys, fit_antenatal, targets
from epi.routes.countries import ART_EFFICACY, FIRST_YEAR, LAST_YEAR, country_engine, programme, project, scenarios
from epi.routes.parameters import PAPER, country_names
from epi.run import simulate

CASES = "people_with_hiv"
#: The paper names the country of its condom sweep. That of the others is inferred from the levels that it quotes.
CONDOM_COUNTRY, ART_COUNTRY = "south-africa", "india"
PROJECTED = ("south-africa", "india", "russia", "united-states")


def findings() -> Findings:
    """The antenatal fit, each country's projections, and the condom, ART and adherence sweeps."""
    parts = [_antenatal(), *map(_projections, country_names()), _condoms(), _art(), _adherence()]
    return Findings(
        {name: table for part in parts for name, table in part.tables.items()},
        [chart for part in parts for chart in part.charts],
        [check for part in parts for check in part.checks],
    )


def _cases(runs: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.DataFrame({name: run[CASES] for name, run in runs.items()})


def _shown(name: str, title: str, cases: pd.DataFrame, checks: list[Check]) -> Findings:
    chart = Chart(f"routes-{name}", title, "Year", "People with HIV, millions", cases / 1e6)
    return Findings({chart.name: cases.reset_index()}, [chart], checks)


def _antenatal() -> Findings:
    engine, surveys = fit_antenatal(), antenatal_surveys().loc[ANTENATAL_YEARS[0] :]
    modelled = simulate(engine, surveys.index[0], surveys.index[-1])["antenatal_prevalence"]
    table = pd.DataFrame({"surveyed": surveys, "modelled": modelled, "fitted": surveys.index <= ANTENATAL_YEARS[1]})
    title = "South Africa: fitted to the antenatal surveys of {}-{}".format(*ANTENATAL_YEARS)
    lines, points = modelled.to_frame("Modelled"), surveys.to_frame("Surveyed")
    chart = Chart("routes-antenatal", title, "Year", "Prevalence among pregnant women", lines, points, percent=True)
    past, future = engine.parameters, country_engine(ANTENATAL_COUNTRY).parameters
    claims = {
        "The antenatal fit needs a higher risk than the projection": past.risk_to_women > future.risk_to_women,
        "The antenatal fit needs rising condom use": past.final_condom_use > past.condom_use,
    }
    level = Check(PAPER, "south-africa: antenatal prevalence, 2004", 0.295, float(modelled[2004]), fitted=True)
    return Findings({chart.name: table.reset_index()}, [chart], [level, *stated(PAPER, claims, fitted=True)])


def _projections(country: str) -> Findings:
    engine, futures = country_engine(country), scenarios(country)
    if country == "russia":  # the paper adds a higher uptake, without saying how high
        futures["vaccine-high-uptake"] = scenarios(ART_COUNTRY)["vaccine"]
    runs = {name: project(engine, programmes) for name, programmes in futures.items()}
    cases, checks = _cases(runs), []
    for row in targets(country).query("source == @PAPER").itertuples():
        item = f"{country}: {row.measure.replace('_', ' ')}, {row.year}, treatment '{row.scenario}'"
        checks.append(Check(PAPER, item, row.value, float(runs[row.scenario].at[row.year, row.measure]), row.fitted))
    if country in PROJECTED:
        checks += stated(PAPER, {f"{country}: {claim}": holds for claim, holds in _claims(country, cases).items()})
    return _shown(country, f"Projections: {country.replace('-', ' ').title()}", cases, checks)


def _claims(country: str, cases: pd.DataFrame) -> dict[str, bool]:
    end = cases.loc[LAST_YEAR]
    claims = {
        "ART that cuts transmission lowers the number living with HIV": end["art-less-infectious"] < end["none"],
        "the vaccine leaves the fewest cases": end.idxmin().startswith("vaccine"),
    }
    if country == "united-states":
        claims["ART that does not cut transmission adds under 10% to cases"] = end["art"] < 1.1 * end["none"]
        claims["the vaccine cuts cases by over 90% by 2035"] = cases.at[2035, "vaccine"] < 0.1 * cases.at[2035, "none"]
    else:
        claims["ART that does not cut transmission raises the number living with HIV"] = end["art"] > end["none"]
    if country == "south-africa":
        claims["cases are falling before 2015"] = cases.at[2014, "none"] < cases.at[2010, "none"]
        claims["the vaccine leaves under 2 million cases by 2030"] = cases.at[2030, "vaccine"] < 2e6
    if country == "russia":
        claims["a higher uptake of the vaccine leaves fewer cases"] = end["vaccine-high-uptake"] < end["vaccine"]
    return claims


def _condoms() -> Findings:
    engine = country_engine(CONDOM_COUNTRY, condom_years=1)
    runs = {f"{use:.0%}": project(engine.with_parameters(final_condom_use=use)) for use in (0, 0.3, 0.5, 1)}
    cases = _cases(runs)
    growth = cases.loc[LAST_YEAR] / cases.loc[FIRST_YEAR]
    claims = {
        "More condom use leaves fewer cases": growth.is_monotonic_decreasing,
        "Condoms in 30% of acts do not curb the epidemic": growth["30%"] > 1,
        "Full condom use ends the sexual epidemic within ten years": (
            runs["100%"].at[FIRST_YEAR + 10, "adults_with_hiv"] == 0
        ),
    }
    # This is the run that was fitted to its level in 2050.
    falling = stated(PAPER, {"Condoms in 50% of acts bring cases down": growth["50%"] < 1}, fitted=True)
    return _shown("condoms", "South Africa, by the share of acts with a condom", cases, stated(PAPER, claims) + falling)


def _art() -> Findings:
    engine, checks = country_engine(ART_COUNTRY), []
    runs = {"No ART": project(engine)}
    for efficacy, published in {0.0: 11e6, ART_EFFICACY: 8.5e6}.items():
        cut = f"transmission cut by {efficacy:.0%}"
        sweep = {
            f"{coverage:.0%} on ART, {cut}": project(engine, programme("art", coverage=coverage, efficacy=efficacy))
            for coverage in (0.1, 0.3, 0.6)
        }
        ours = float(sweep[f"30% on ART, {cut}"].at[LAST_YEAR, CASES])
        checks.append(Check(PAPER, f"ART sweep: people with HIV, 2050, 30% on ART, {cut}", published, ours))
        if not efficacy:
            rising = _cases(runs | sweep).loc[LAST_YEAR].is_monotonic_increasing
            checks += stated(PAPER, {"With no cut in transmission, cases rise with ART's coverage": rising})
        runs |= sweep
    return _shown("art", "India, by ART's coverage and effect", _cases(runs), checks)


def _adherence() -> Findings:
    engine, art = country_engine(ART_COUNTRY), {"start": 2020, "efficacy": ART_EFFICACY}
    runs = {f"{share:.0%}": project(engine, programme("art", adherence=share, **art)) for share in (1, 0.95, 0.85, 0.5)}
    cases = _cases(runs)
    resistant = pd.Series({name: run.at[2030, "resistant"] for name, run in runs.items()})
    claims = {
        "Lower adherence leaves more cases": cases.loc[LAST_YEAR].diff().min() > 0,
        "Resistance comes sooner with lower adherence": resistant.diff().min() > 0,
        "With poor adherence cases rise again": cases.at[LAST_YEAR, "50%"] > cases.at[LAST_YEAR - 5, "50%"],
    }
    level = Check(PAPER, "Adherence sweep: people with HIV, 2050, full adherence", 5e6, float(cases["100%"].iloc[-1]))
    return _shown("adherence", "India with ART for all from 2020, by adherence", cases, [level, *stated(PAPER, claims)])
