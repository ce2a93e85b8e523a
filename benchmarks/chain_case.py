"""One uneven 27-year baseline and scenario, stated for cgepi and for cgelab."""

from dataclasses import dataclass, replace

import cgelab
import numpy as np
import pandas as pd
from answers import relative_gap, result_table
from made_up_sam import FACTORS, LABOUR

import cge
from sam_data import Role, Sam

YEARS = range(1993, 2021)
ARMINGTON, EXPORT, VALUE_ADDED, FRISCH = 2.0, 2.0, 0.8, -2.0
DEPRECIATION, RETURN = 0.05, 0.15


@dataclass(frozen=True)
class Paths:
    """Indices with a row a year. The first two make the baseline, and the rest the scenario."""

    workforce: np.ndarray
    productivity: np.ndarray
    survivors: np.ndarray  # by labour type
    import_price: np.ndarray  # by commodity
    tariff: np.ndarray


def draw_paths(sectors: int) -> Paths:
    """Random walks, so that no year can be extrapolated from those before it."""
    random = np.random.default_rng(1)

    def walk(drift: float, spread: float, *columns: int) -> np.ndarray:
        steps = random.normal(drift, spread, (len(YEARS), *columns))
        return np.exp(np.cumsum(steps, axis=0) - steps[0])

    return Paths(
        walk(0.02, 0.005), walk(0.01, 0.015), walk(-0.01, 0.01, len(LABOUR)), walk(0, 0.03, sectors), walk(-0.05, 0.03)
    )


class Ours:
    """cgepi, calibrated and compiled."""

    def __init__(self, sam: Sam, roles: dict[str, Role]) -> None:
        elasticities = {"armington": ARMINGTON, "export": EXPORT, "value_added": VALUE_ADDED, "frisch": FRISCH}
        settings = {
            "elasticities": elasticities,
            "closure": {"numeraire": "f_land"},
            "capital": {"depreciation": DEPRECIATION, "return_rate": RETURN},
        }
        self.economy = cge.CalibratedEconomy(sam, roles, cge.Economy.model_validate(settings))

    def baseline(self, paths: Paths) -> tuple[cge.Path, pd.DataFrame]:
        growth = cge.Growth(workforce=paths.workforce, productivity=paths.productivity)
        path = cge.solve_baseline(self.economy, YEARS, growth)
        return path, result_table(path, path)

    def _shocks(self, paths: Paths) -> list[cge.Shock]:
        columns = [("tariff", (), paths.tariff)]
        columns += [("factor_supply", (f,), path) for f, path in zip(LABOUR, paths.survivors.T, strict=True)]
        goods = self.economy.base.commodities.names
        columns += [("import_price", (c,), path) for c, path in zip(goods, paths.import_price.T, strict=True)]
        return [
            cge.Shock.model_validate({"what": what, "items": items, "times": dict(zip(YEARS, path, strict=True))})
            for what, items, path in columns
        ]

    def scenario(self, baseline: cge.Path, paths: Paths) -> tuple[cge.Path, pd.DataFrame]:
        path = cge.solve_scenario(baseline, "scenario", self._shocks(paths))
        return path, result_table(path, baseline)


class Cgelab:
    """cgelab, calibrated. Its `run_path` starts each year from the year before."""

    def __init__(self, sam: Sam) -> None:
        spec = cgelab.ModelSpec(
            factors=FACTORS, numeraire_factor="f_land", tariff_account="tariff", sigma_va=VALUE_ADDED,
            sigma_armington=ARMINGTON, export_rule="cet", sigma_cet=EXPORT, household_demand="les", frisch=FRISCH,
        )  # fmt: skip
        table = pd.DataFrame(sam.values, sam.accounts, sam.accounts)
        self.economy = cgelab.calibrate(cgelab.SAM.from_square(table), spec)

    def run(self, paths: Paths, shocked: bool) -> tuple[cgelab.PathResult, list[pd.DataFrame]]:
        base = self.economy

        def economy(year: int, t: int) -> cgelab.Economy:
            """Productivity acts on value added alone, and government and foreign saving grow with the economy."""
            level, scale = paths.productivity[t], paths.productivity[t] * paths.workforce[t]
            supply = base.fac_supply.copy()
            supply[: len(LABOUR)] *= paths.workforce[t] * (paths.survivors[t] if shocked else 1)
            return replace(
                base, fac_supply=supply, vunit=base.vunit / level, aunit=base.aunit / level,
                gov_dem=base.gov_dem * scale, foreign_sav=base.foreign_sav * scale,
            )  # fmt: skip

        def scenario(year: int, t: int) -> cgelab.Scenario:
            return cgelab.Scenario(world_price=paths.import_price[t], tariff=base.tm0 * paths.tariff[t])

        # Growth moves one "labour" factor at a steady rate. Giving it land, at a rate of 0, leaves labour to `economy`.
        growth = cgelab.Growth(labour_factor="f_land", depreciation=DEPRECIATION, discount=RETURN - DEPRECIATION)
        closure = cgelab.Closure(foreign_saving_unit="foreign_currency")
        path = cgelab.run_path(
            base, closure, years=YEARS, growth=growth, economy=economy, scenario=scenario if shocked else None
        )
        accounts = pd.DataFrame([cgelab.national_accounts(period) for period in path.periods])
        return path, [accounts, path.aggregates(), path.households(), path.sectoral()]


def largest_gap(ours: cge.Path, theirs: cgelab.PathResult) -> float:
    """The largest relative difference in any year's prices, output, trade or household incomes."""
    base, periods = theirs.econ, theirs.periods
    pairs = [
        (ours["factor_price"], [period.factor_prices for period in periods]),
        (ours["exchange_rate"], [[period.exchange_rate] for period in periods]),
        (ours["price"], [period.pq / (1 + base.ptax) for period in periods]),
        (ours["activity_level"], [period.X / base.X0 for period in periods]),
        (ours["imports"], [period.imports / base.imp0 for period in periods]),
        (ours["exports"], [period.exports[:-1] / base.exp0[:-1] for period in periods]),
        (ours["income"] * ours.economy.base.gdp, [period.hh_income for period in periods]),
    ]
    return relative_gap(pairs)
