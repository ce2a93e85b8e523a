"""The link between an epidemic engine and the economy, one year at a time.

The economy takes the epidemic as changes from what its baseline already includes. An HIV-free baseline includes the
base year: the SAM's workers, and what was spent on that year's cases. A status quo includes each year of its own run.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

import epi
from cge import Path, SolveError
from cge.dynamics import Chain, Impact
from cge.settings import check_names
from cgepi.errors import InputError
from cgepi.inputs.typed import Country, Plan, engine_name
from cgepi.simulation.epidemic import EpidemicRun
from cgepi.simulation.orphans import orphaned, parental_hazard
from cgepi.simulation.spending import Bill, bills_of, costs_of, purchases, units_of

#: When a solve fails, health spending above this share of GDP is named as the likely cause.
IMPLAUSIBLE_COST = 0.1


@dataclass(frozen=True)
class LinkedYear:
    """A year's outcomes in the baseline's head counts, and each service's units, base-price cost and price index."""

    outcome: epi.Outcome
    impact: Impact
    units: Mapping[str, float]
    costs: Mapping[str, float]
    prices: Mapping[str, float]
    bills: Sequence[Bill]


class Link:
    """Steps an engine and a scenario's chain together.

    `status_quo` is that scenario's link, once it has run. `earlier` is any other that has run in the same country.
    """

    def __init__(
        self, country: Country, baseline: Path, plan: Plan, status_quo: Link | None = None, earlier: Link | None = None
    ) -> None:
        assert country.engine is not None and country.population is not None
        self.country, self.plan, self._baseline, self._status_quo = country, plan, baseline, status_quo
        self._epidemic: EpidemicRun = EpidemicRun(
            country, plan, status_quo._epidemic if status_quo else None, earlier._epidemic if earlier else None
        )
        self._signals, self._prices = epi.Signals(coupled=True), dict.fromkeys(plan.services, 1.0)
        self._extra_hazards: list[float] = []
        #: The years that have been solved.
        self.years: list[LinkedYear] = []

        base, constant = baseline.economy.base, country.growth.constant
        self._check_services()
        if not base.labour:
            raise InputError("The SAM has no labour for the epidemic to act on. Give a factor the detail 'labour'.")
        self._workers = [
            name for name in base.labour if name in baseline.keys("factor_supply") and name not in constant
        ]
        self._households = [name for name in base.households.names if name not in constant]
        self._group_of = self._group_by_account(country.engine)
        self._baseline_income = self._income_per_head(
            baseline["disposable_income"], baseline["cpi"][:, 0], country.population
        )

    def _group_by_account(self, engine: epi.Engine) -> dict[str, str]:
        groups, known = self.country.groups, getattr(engine, "groups", ())
        check_names(groups, known, "epidemic.groups", f"groups of the {engine_name(engine)} engine")
        group_of: dict[str, str] = {}
        for group, accounts in groups.items():
            check_names(accounts, self._workers + self._households, f"epidemic.groups.{group}", "affected accounts")
            if twice := group_of.keys() & set(accounts):
                raise InputError(f"epidemic.groups: {min(twice)} is in two groups. Keep it in one.")
            group_of |= dict.fromkeys(accounts, group)
        return group_of

    def _check_services(self) -> None:
        goods, labour = self.country.health_goods, self.country.health_labour
        for name, service in self.plan.services.items():
            if service.unit_cost and (not goods or (service.split.labour and not labour)):
                raise InputError(f"health: '{name}' has nothing to buy. Name health.commodities and health.labour.")
            if service.finance == "cuts" and not self._baseline.keys("government_mix"):
                raise InputError(f"'{name}' is financed by cuts, but the SAM has no government consumption. Change it.")

    def run(self, chain: Chain) -> None:
        """Advance the chain through all of its years."""
        for t, year in enumerate(chain.years):
            outcome = self._epidemic.advance(self._signals, self._prices)
            units = units_of(self.plan, outcome)
            costs = costs_of(self.plan, units, year)
            bills = list(bills_of(self.plan, costs, year))
            impact = self._impact(outcome, bills, t)
            self._advance(chain, impact, sum(costs.values()), t)
            self._read_economy(chain, outcome, t)
            self.years.append(LinkedYear(outcome, impact, units, costs, self._prices, bills))

    def to_the_horizon(self) -> list[epi.Outcome]:
        """Every year's outcome. Past the economy's last year, the engine goes on hearing that year's signals."""
        if self._status_quo:
            self._status_quo.to_the_horizon()  # whose steps this run may share
        while len(self._epidemic.outcomes) <= self.country.horizon - self.country.years[0]:
            self._epidemic.advance(self._signals, self._prices)
        return self._epidemic.outcomes

    def _impact(self, outcome: epi.Outcome, bills: Sequence[Bill], t: int) -> Impact:
        if self.plan is self.country.status_quo:
            return Impact()
        if self._status_quo:
            included, paid = self._status_quo.years[t].outcome, self._status_quo.years[t].bills
        else:
            included, paid = (self.years[0].outcome, self.years[0].bills) if t else (outcome, bills)

        if t and self.country.economy.skills:  # nothing else looks at orphans
            self._extra_hazards.append(parental_hazard(outcome) - parental_hazard(included) * bool(self._status_quo))

        def ratio(account: str, measure: str) -> float:
            group = self._group_of.get(account, "")
            now, then = outcome.groups.get(group, outcome.ratios), included.groups.get(group, included.ratios)
            return getattr(now, measure) / getattr(then, measure)

        population = {name: ratio(name, "population") for name in self._households}
        return Impact(
            factor_supply={name: ratio(name, "labour") for name in self._workers},
            factor_productivity={name: ratio(name, "productivity") for name in self._workers},
            population=population,
            patients=self._patients(population),
            orphans=orphaned(self._extra_hazards) if self._extra_hazards else 0.0,
            **purchases(self.country, self.plan, bills, paid if t else bills),
        )

    def _patients(self, population: Mapping[str, float]) -> dict[str, float]:
        """Who pays out of pocket: households in proportion to their people, where those are known."""
        people = self.country.poverty.settings.people if self.country.poverty else {}
        return {name: people[name] * ratio for name, ratio in population.items() if name in people}

    def _advance(self, chain: Chain, impact: Impact, cost: float, t: int) -> None:
        try:
            chain.advance(impact)
        except SolveError as error:
            share = cost / (self._baseline["real_gdp"][t, 0] * self._baseline.economy.base.gdp)
            if share < IMPLAUSIBLE_COST:
                raise
            raise SolveError(
                f"{error}\nThat year's care and programmes cost {share:.3g} times GDP. Check sam.unit_size, "
                "baseline.people, health.currencies and the unit costs."
            ) from None

    def _income_per_head(self, disposable: np.ndarray, cpi: np.ndarray, people: np.ndarray | float) -> np.ndarray:
        return disposable[..., : len(self._baseline.economy.base.households)].sum(axis=-1) / cpi / people

    def _read_economy(self, chain: Chain, outcome: epi.Outcome, t: int) -> None:
        """Keep each service's price relative to consumer prices, and the signals for the engine's next step."""
        goods, labour, cpi = self.country.health_goods, self.country.health_labour, chain.latest("cpi")[0]
        health = sum(share * chain.value("price", name) for name, share in goods.items()) / cpi if goods else 1.0
        wage = sum(share * chain.value("factor_price", name) for name, share in labour.items()) / cpi
        drugs = chain.latest("exchange_rate")[0] / cpi
        splits = {name: service.split for name, service in self.plan.services.items()}
        self._prices = {
            name: split.health * health + split.labour * wage + split.drugs * drugs + split.cash
            for name, split in splits.items()
        }
        income = float(self._income_per_head(chain.latest("disposable_income"), cpi, outcome.population))
        self._signals = epi.Signals(
            income=income / self._baseline_income[0],
            income_to_baseline=income / self._baseline_income[t],
            health_price=health,
            coupled=True,
        )
