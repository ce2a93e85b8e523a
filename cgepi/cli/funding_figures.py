"""The figures of the funding study that `cgepi init` writes: those that the files give, and defaults for the rest."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cge.base_year import BaseYear
from cgepi.errors import InputError
from cgepi.inputs.epidemic import fitted_epidemic
from cgepi.inputs.files import Files
from cgepi.inputs.hiv import with_usual_demography
from cgepi.inputs.trends import read_trends
from sam_data.tabular.countries import country_name

#: A study runs to this year, or for this long after the cut if that is later.
USUAL_END, YEARS_AFTER_CUT = 2040, 15
#: The donors' share up to each GDP a head, in dollars. Model-estimated: about 0.7 in Kenya and 0.2 in South Africa.
DONOR_SHARES = {2_500: 0.7, 5_000: 0.4, float("inf"): 0.2}
#: Assumed: the growth of GDP a head, and a year of care for AIDS as a share of GDP a head.
GROWTH_PER_HEAD, CARE = 0.015, 0.2
#: Assumed: a survey's consumption at purchasing power parity, over the SAM's at the exchange rate; and its least.
SURVEY_OVER_SAM, LEAST_MEAN = 1.2, 2.5
#: GDP a head outside this range, in dollars, comes from a wrong flag.
POSSIBLE_INCOMES = (30, 400_000)
UNITS = {
    1.0: "local currency",
    1e3: "thousand (local currency)",
    1e6: "million (local currency)",
    1e9: "billion (local currency)",
}


def funding_figures(
    base: BaseYear, year: int, dollars_in_unit: float, hiv: Sequence[Path], country: str | None, demography: Path | None
) -> dict[str, Any]:
    """The template's values. The engine is built, so that files which would not run are refused now."""
    if not base.labour:
        raise InputError("The SAM has no labour for the epidemic to act on. Mark one in a table, as --roles.")
    study, sources = with_usual_demography(hiv, country, demography)
    study = study.changed({"years": (year, year)})
    assert study.epidemic is not None
    files = Files(study)
    people = read_trends(files).people
    epidemic = fitted_epidemic(files, study.epidemic, people, sources)
    engine, estimates = epidemic.anchored, epidemic.estimates
    assert engine is not None and estimates is not None
    recorded = engine.status_quo_programmes()
    if "art" not in recorded:
        raise InputError(
            f"{estimates.source} has no numbers on ART, so donors have nothing to pay for. Add a second --hiv "
            "with them: UNAIDS's whole workbook, or a table with the columns year and on_art or art_coverage."
        )
    cut_year = max(engine.last_estimate, year) + 1
    last = max(USUAL_END, cut_year + YEARS_AFTER_CUT)
    at_first, at_last = (engine.start(when)[1].population for when in (year, last))
    income = base.gdp * dollars_in_unit / at_first
    if not POSSIBLE_INCOMES[0] < income < POSSIBLE_INCOMES[1]:
        raise InputError(
            f"These figures give GDP of US${income:,.3g} a head for {at_first:,.0f} people, which no country has. "
            "Check --unit-size (1e6 if the SAM is in millions), --usd (local currency for one dollar) and --country."
        )
    share_consumed = (
        base.paid(base.commodities, base.households).sum() + base.paid(base.activities, base.households).sum()
    )
    return {
        "country": estimates.country,
        "country_name": country_name(estimates.country) if estimates.country else "the country",
        "demography": demography.absolute().as_posix() if demography else study.epidemic.demography,
        "people": people and round(people),
        "last_estimate": engine.last_estimate,
        "cut_year": cut_year,
        "last": last,
        "income": round(income),
        "pmtct": "pmtct" in recorded,
        "units": UNITS,
        "donor_share": next(share for ceiling, share in DONOR_SHARES.items() if income <= ceiling),
        "growth": round((at_last / at_first) ** (1 / (last - year)) - 1 + GROWTH_PER_HEAD, 3),
        "care": round(float(f"{CARE * income:.2g}")),
        "mean": max(LEAST_MEAN, round(SURVEY_OVER_SAM * share_consumed * income / 365, 1)),
    }
