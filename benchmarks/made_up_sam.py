"""A seeded SAM of any size, with only the flows that cgepi and cgelab treat alike."""

import numpy as np

from sam_data import Role, Sam

LABOUR = [f"f_lab{i}" for i in range(10)]
FACTORS = [*LABOUR, "f_land", "f_cap"]
HOUSEHOLDS = [f"hh_{i}" for i in range(7)]
OTHERS = {"tariff": Role("tax", "import"), "gov": Role("government"), "s_i": Role("savings"), "row": Role("world")}


def made_up_sam(sectors: int, suppliers: int | None = None) -> tuple[Sam, dict[str, Role]]:
    """Each activity makes one product and buys from `suppliers` others, or from all. The last assembles investment.

    Every account's spending shares are drawn, and the totals at which those shares balance are then solved for.
    """
    random = np.random.default_rng(sectors)
    activities, goods = ([f"{prefix}_{i:03}" for i in range(sectors)] for prefix in "ac")
    roles = dict.fromkeys(activities, Role("activity")) | dict.fromkeys(goods, Role("commodity"))
    roles |= dict.fromkeys(LABOUR, Role("factor", "labour"))
    roles |= {"f_land": Role("factor", "land"), "f_cap": Role("factor", "capital")}
    roles |= dict.fromkeys(HOUSEHOLDS, Role("household")) | OTHERS
    place = {name: i for i, name in enumerate(roles)}
    shares, sold = np.zeros((len(roles), len(roles))), np.array(goods[:-1])
    size = dict(zip(sold, random.lognormal(0, 0.7, len(sold)), strict=True))

    def pay(payer: str, receivers: list[str] | np.ndarray, low: float, high: float) -> None:
        weights = random.uniform(0.3, 1, len(receivers)) * [size.get(name, 1.0) for name in receivers]
        shares[[place[name] for name in receivers], place[payer]] = random.uniform(low, high) * weights / weights.sum()

    for activity, good in zip(activities, goods, strict=True):
        pay(activity, random.choice(sold, suppliers or len(sold), replace=False), 0.3, 0.6)
        pay(activity, LABOUR, 0.1, 0.4)
        pay(activity, ["f_land"], 0.005, 0.05)
        pay(activity, ["f_cap"], 0.1, 0.3)
        pay(good, [activity], 0.6, 0.9)
        pay(good, ["row"], 0.05, 0.3)
        pay(good, ["gov"], 0.01, 0.05)
        shares[place["tariff"], place[good]] = shares[place["row"], place[good]] * random.uniform(0.02, 0.2)
    for factor in FACTORS:
        pay(factor, HOUSEHOLDS, 1, 1)
    for household in HOUSEHOLDS:
        pay(household, sold, 0.6, 0.8)
        pay(household, ["gov"], 0.03, 0.15)
        pay(household, ["s_i"], 0.1, 0.25)
    for payer, saved in (("gov", 0.15), ("row", 0.05)):
        pay(payer, sold, 1, 1)
        pay(payer, ["s_i"], saved, saved)
    pay("tariff", ["gov"], 1, 1)
    pay("s_i", goods[-1:], 1, 1)

    shares /= shares.sum(axis=0)
    totals = np.linalg.solve(np.eye(len(roles)) - shares + 1, np.full(len(roles), 1e6))
    return Sam(tuple(roles), shares * totals, source="a made-up SAM"), roles
