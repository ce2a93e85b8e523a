"""Static shocks on IFPRI's 2018 SAM of the Philippines, stated for cgepi and for pystdcge."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from answers import relative_gap, result_table
from pystdcge.cge import CGE, Solution
from pystdcge.sam import SAM

import cge
from sam_data import Role, Sam, infer_roles

ARMINGTON, EXPORT, VALUE_ADDED = 2.0, 2.0, 0.8


@dataclass(frozen=True)
class Change:
    """Multipliers on one import price, on all tariffs and on one activity's productivity."""

    commodity: str
    import_price: float
    tariff: float
    activity: str
    productivity: float


def shared_table(file: Path) -> pd.DataFrame:
    """The SAM as pystdcge balances it, with home consumption marketed and private payments abroad netted.

    Payments abroad are fixed in foreign currency there and are shares of income here. Net receipts are fixed in both.
    """
    table = SAM.load_for_model(file, rounded=True).move_home_consumption_to_market().table
    private = [name for name in table if name.startswith(("f", "ent", "hhd"))]
    table.loc[private, "row"] -= table.loc["row", private]
    table.loc["row", private] = 0.0
    return table


class Pystdcge:
    """pystdcge with IFPRI's margins. It starts from the base year, as cgepi does."""

    def __init__(self, table: pd.DataFrame) -> None:
        elasticities = {"sigma_q": ARMINGTON, "omega_t": EXPORT, "sigma_va": VALUE_ADDED}
        self.model = CGE(SAM(table), elasticities, closure="savings", margins="split")
        self.base = self.model.solve()

    def draw_changes(self, count: int) -> list[Change]:
        """Different shocks, so that no answer is timed twice in a row."""
        random, imported = np.random.default_rng(0), np.array(self.model.C)[self.model.hasM]
        return [
            Change(
                str(random.choice(imported)), random.uniform(1.1, 1.3), random.uniform(0, 0.8),
                str(random.choice(self.model.A)), random.uniform(0.9, 1.1),
            )
            for _ in range(count)
        ]  # fmt: skip

    def run(self, change: Change) -> tuple[Solution, pd.DataFrame]:
        shocks = {"pwm_scale": {change.commodity: change.import_price}, "tm_scale": change.tariff}
        solution = self.model.solve(shocks | {"tfp_scale": {change.activity: change.productivity}})
        return solution, self.model.compare(self.base, solution)


class Ours:
    """cgepi, with the one margin account divided between imports and home sales as pystdcge divides it."""

    def __init__(self, table: pd.DataFrame, peer: CGE) -> None:
        roles = infer_roles(Sam(tuple(table.index), table.to_numpy()))
        roles = {**roles, "trc": Role("margin", "domestic"), "trc-m": Role("margin", "import")}
        table = table.reindex(index=list(roles), columns=list(roles), fill_value=0.0)
        table.loc["trc-m", peer.C] = peer.icx * peer.QM0
        table.loc["trc", peer.C] = peer.icx * peer.QD0
        table["trc-m"] = table["trc"] * table.loc["trc-m"].sum() / table["trc"].sum()
        table["trc"] -= table["trc-m"]
        elasticities = {"armington": ARMINGTON, "export": EXPORT, "value_added": VALUE_ADDED}
        settings = cge.Economy.model_validate({"demand": "cobb-douglas", "elasticities": elasticities})
        economy = cge.CalibratedEconomy(Sam(tuple(roles), table.to_numpy()), roles, settings)
        self.base = cge.solve_baseline(economy, range(2018, 2019))

    def run(self, change: Change) -> tuple[cge.Path, pd.DataFrame]:
        shocks = [
            cge.Shock(what="import_price", items=(change.commodity,), times=change.import_price),
            cge.Shock(what="tariff", times=change.tariff),
            cge.Shock(what="productivity", items=(change.activity,), times=change.productivity),
        ]
        path = cge.solve_scenario(self.base, "shock", shocks)
        return path, result_table(path, self.base)


def largest_gap(ours: cge.Path, theirs: Solution, peer: Pystdcge) -> float:
    """The largest relative difference in prices, output, trade or household incomes."""
    model, base = peer.model, peer.base
    pairs = [
        (ours["exchange_rate"], theirs["EXR"]),
        (ours["investment"], theirs["IADJ"]),
        (ours.select("factor_price", tuple(model.F)), theirs["WF"]),
        (ours.select("price", tuple(model.C)), theirs["PQ"]),
        (ours.select("activity_level", tuple(model.A)), theirs["QA"] / base["QA"]),
        (ours["imports"], theirs["QM"][model.hasM] / base["QM"][model.hasM]),
        (ours["exports"], theirs["QE"][model.hasE] / base["QE"][model.hasE]),
        (ours.select("income", tuple(model.H)) * ours.economy.base.gdp, theirs["YH"]),
    ]
    return relative_gap(pairs)
