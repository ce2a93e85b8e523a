import pickle

import numpy as np
import pytest

from epi.base import BundledEngine, Prior
from epi.demography import bundled_demography
from epi.errors import EpidemicError
from epi.fitting import fit
from epi.interface import Outcome
from epi.parts.least_squares import Problem
from epi.provenance import Parameters, assumed


class Curve(Parameters):
    initial: float = assumed(0.05, "a guess")
    rate: float = assumed(0.3, "a guess")
    ceiling: float = assumed(0.2, "a guess")


class Logistic(BundledEngine[Curve]):
    name, handles, parameter_type = "logistic", frozenset(), Curve

    def priors(self):
        return {"initial": Prior(3, 1e-5, 0.5), "rate": Prior(2, 0.01, 2), "ceiling": Prior(3, 1e-4, 0.6)}

    def start(self, year):
        return self.step(-1, year, (), None)

    def step(self, state, year, interventions, signals):
        return state + 1, Outcome(1.0, hiv_prevalence=logistic(state + 1, **dict(self.parameters)))


def logistic(time, initial, rate, ceiling):
    return ceiling / (1 + (ceiling / initial - 1) * np.exp(-rate * time))


ENGINE = Logistic(bundled_demography("botswana", 1993))
TABLE = {1993 + time: logistic(time, 0.02, 0.5, 0.3) for time in range(20)}


@pytest.mark.parametrize("scale", [1, 0.02])
def test_known_parameters_are_recovered_at_high_and_low_prevalence(scale):
    found = fit(ENGINE, {year: scale * value for year, value in TABLE.items()}, 1993)
    assert found.values == pytest.approx({"initial": 0.02 * scale, "rate": 0.5, "ceiling": 0.3 * scale}, rel=0.01)
    assert found.rmse < 0.001 * scale


def test_fixed_parameters_stay_and_are_not_called_fitted():
    found = fit(ENGINE.with_parameters(rate=0.4), TABLE, 1993, fixed=["rate"])
    assert found.engine.parameters.rate == 0.4
    assert [row.status for row in found.provenance()] == ["fitted", "assumed", "fitted"]


def test_with_everything_fixed_the_error_is_still_measured():
    found = fit(ENGINE, {1993: 0.08}, 1993, fixed=ENGINE.priors())
    assert found.rmse == pytest.approx(0.03)
    assert found.draw([]).parameters == ENGINE.parameters


def test_early_observations_are_reported_and_a_recent_one_sets_the_start():
    found = fit(ENGINE, {1985: 0.01, 1992: 0.1, 1996: 0.2}, 1993)
    assert found.unused == {1985: 0.01, 1992: 0.1}
    assert found.chart().points["Observed"].dropna().to_dict() == pytest.approx({1993: 0.125, 1996: 0.2})


@pytest.mark.parametrize(
    ("table", "limit"),
    [
        ({1993: 0.1}, 0.1),
        ({1992: 0.1}, 0.1),
        ({year: 0.1 * 0.95 ** (year - 1993) for year in range(1988, 1994)} | {1980: 0.001}, 0.1 * 0.95**4),
        ({1993: 0.1, 1994: 0.2}, 0.3),
    ],
)
def test_a_short_table_is_continued_by_its_fading_trend_and_says_so(table, limit):
    """A growth rate that keeps 0.8 of itself each year adds up to four years of growth."""
    found = fit(ENGINE, table, 1993)
    assert found.assumed.iloc[-1] == pytest.approx(limit, rel=0.003)
    assert found.modelled.iloc[-1] == pytest.approx(limit, rel=0.15)
    assert found.chart().points["Assumed"].count() == 3
    assert "assumed to fade" in found.provenance()[0].source


def test_draws_match_the_closed_form_posterior_of_a_log_linear_problem():
    problem = Problem(ENGINE, {"rate": Prior(0.4, 1e-3, 1e3)}, lambda e: [np.log(e.parameters.rate / 0.6) / 0.3])
    mean = (np.log(0.3) / 0.4**2 + np.log(0.6) / 0.3**2) / (1 / 0.4**2 + 1 / 0.3**2)
    assert np.log(problem.solve().draw([1.5]).parameters.rate) == pytest.approx(mean + 1.5 * 0.24, abs=1e-4)


def test_a_fit_survives_pickling():
    found = fit(ENGINE, TABLE, 1993)
    assert pickle.loads(pickle.dumps(found)).draw([1, -1, 0]).parameters == found.draw([1, -1, 0]).parameters


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({1995: 21.3}, "1995: 21.3.*0.25 for 25%"),
        ({1995: float("nan")}, "1995: nan"),
        ({1995: -0.1}, "not between"),
        ({1995.5: 0.1}, "whole year"),
        ({1990: 0.1}, "base year 1993"),
        ({}, "no value"),
    ],
)
def test_unusable_tables_are_refused(table, message):
    with pytest.raises(EpidemicError, match=message):
        fit(ENGINE, table, 1993)


def test_a_misfit_that_is_not_a_number_raises():
    with pytest.raises(EpidemicError, match="not a number"):
        Problem(ENGINE, ENGINE.priors(), lambda engine: [np.nan]).solve()
