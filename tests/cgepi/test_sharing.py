"""Scenarios share the years before they part, and no digit of any result depends on it."""

import numpy as np
import pytest
from samples import FULL, calibrated
from studies import small_study

from cge import Closure, Growth, Shock, SolveError, solve_baseline, solve_scenario
from cge.dynamics import start_scenario
from cgepi.results.setup import set_up

YEARS = range(2000, 2016)
FEWER_WORKERS = Shock(what="factor_supply", growth=-0.02)


@pytest.fixture(scope="module")
def baseline():
    return solve_baseline(calibrated(FULL), YEARS, Growth(workforce=1.03 ** np.arange(len(YEARS))))


def followed(baseline, earlier, shocks, closure=None):
    chain = start_scenario(baseline, "test", shocks, closure)
    chain.follow(earlier)
    return chain


def shared_years(one, other):
    return sum(a is b for a, b in zip(one.solved, other.solved, strict=True))


def test_a_chain_may_leave_another_in_any_year_and_be_left_in_turn(baseline):
    first = followed(baseline, None, [FEWER_WORKERS])
    path = first.finish()
    for start in YEARS:
        shocks = [FEWER_WORKERS, Shock(what="import_price", times=1.2, start=start)]
        second = followed(baseline, first, shocks)
        assert shared_years(second.finish(), path) == start - YEARS[0]
        assert np.array_equal(second.finish().reported, solve_scenario(baseline, "alone", shocks).reported)
        assert np.array_equal(followed(baseline, second, [FEWER_WORKERS]).finish().reported, path.reported)


def test_another_closure_or_economy_shares_nothing(baseline):
    first = followed(baseline, None, [])
    path = first.finish()
    assert shared_years(followed(baseline, first, []).finish(), path) == len(YEARS)
    assert shared_years(followed(baseline, first, [], Closure(foreign="saving-adjusts")).finish(), path) == 0
    other = solve_baseline(calibrated(FULL, elasticities={"armington": 0.7}), YEARS)
    assert shared_years(followed(other, first, []).finish(), path) == 0


def test_a_chain_that_failed_hands_on_only_the_years_that_it_solved(baseline):
    shocks = [FEWER_WORKERS, Shock(what="government_demand", times=50, start=2005)]
    failed = followed(baseline, None, shocks)
    with pytest.raises(SolveError, match="year 2005"):
        failed.finish()
    alone = solve_scenario(baseline, "alone", [FEWER_WORKERS])
    assert np.array_equal(followed(baseline, failed, [FEWER_WORKERS]).finish().reported, alone.reported)


@pytest.mark.parametrize(
    "changes",
    [{}, {"epidemic.engine": "system-dynamics"}, {"baseline.describes": "status-quo"}],
    ids=["plain", "an engine that hears the economy", "status quo"],
)
def test_a_scenario_gives_the_same_alone_as_after_others(changes):
    study = small_study({"years": [2000, 2006], "analysis.horizon": 2009, **changes})
    together = set_up(study)
    runs = {name: together.run(name) for name in ("std", "aids", "art")}
    assert shared_years(runs["aids"].path, runs["art"].path) >= 3
    for name, run in runs.items():
        alone = set_up(study).run(name)
        assert all(np.array_equal(values, alone.series[key][1]) for key, (_, values) in run.series.items())
        assert all(np.array_equal(values, alone.lifetime[key]) for key, values in run.lifetime.items())
