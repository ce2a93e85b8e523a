"""The epidemic side of Dixon et al. (2004): the fit to their prevalence, and their two programmes."""

from __future__ import annotations

import pandas as pd

from epi.bundled import bundled_series
from epi.demography import bundled_demography
from epi.findings import Chart, Check, Findings, stated
from epi.fitting import fit
from epi.programmes import Programme
from epi.risk_group.engine import RiskGroupEngine
from epi.run import simulate

SOURCE = "Dixon et al. (2004)"
COUNTRY, FIRST, LAST = "botswana", 1993, 2020
#: The economic experiments start programmes in 2000, and Figure 2 starts STD treatment in 2003.
START, FIGURE_START = 2000, 2003
STATED_YEAR = 2001
SCENARIOS = {"No programme": (), "STD treatment": ("std",), "Mass media": ("media",), "Both": ("std", "media")}


def findings() -> Findings:
    """Prevalence and labour under each programme, with the paper's statements as checks."""
    table = bundled_series(f"prevalence/{COUNTRY}-dixon.csv")
    fitted = fit(RiskGroupEngine(bundled_demography(COUNTRY, FIRST)), table.to_dict(), FIRST)

    def run(kinds: tuple[str, ...], start: int) -> pd.DataFrame:
        programmes = {kind: Programme.model_validate({"kind": kind, "start": start}) for kind in kinds}
        return simulate(fitted.engine, FIRST, LAST, programmes)

    runs = pd.concat({name: run(kinds, START) for name, kinds in SCENARIOS.items()}, names=["scenario"])
    prevalence, labour = (runs[name].unstack(0)[list(SCENARIOS)] for name in ("hiv_prevalence", "labour_ratio"))
    figure = prevalence[["No programme"]].assign(
        **{f"STD treatment from {FIGURE_START}": run(("std",), FIGURE_START)["hiv_prevalence"]}
    )
    points, axis = fitted.observed.to_frame("Observed"), "Prevalence, ages 15-49"
    charts = [
        Chart("dixon-figure-2", "Observed and modelled HIV prevalence", "Year", axis, figure, points, percent=True),
        Chart("dixon-prevalence", f"Programmes from {START}", "Year", axis, prevalence, percent=True),
        Chart("dixon-labour", "People of working age", "Year", "Share of the HIV-free number", labour, percent=True),
    ]
    none, std, media, both = prevalence.loc[LAST]
    published, ours = float(table[STATED_YEAR]), float(fitted.modelled[STATED_YEAR])
    level = Check(SOURCE, f"adult prevalence, {STATED_YEAR}", published, ours, fitted=True)
    claims = {
        f"prevalence in {LAST}: both < STD < media < none": both < std < media < none,
        f"both programmes more than halve the burden (prevalence) in {LAST}": both < none / 2,
    }
    return Findings({"dixon-epidemic": runs.reset_index()}, charts, [level, *stated(SOURCE, claims)])
