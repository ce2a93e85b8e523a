"""The cohorts that the risk-group and age-structured engines share."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from epi.age_structured import AgeStructuredEngine
from epi.demography import bundled_demography
from epi.errors import EpidemicError
from epi.interface import Signals
from epi.programmes import Programme
from epi.risk_group import RiskGroupEngine
from epi.run import simulate

DEMOGRAPHY = bundled_demography("botswana", 1993)
GROUPS = {"skilled": {"share": 0.2, "prevalence": 1.5, "partners": 1.3}, "others": {"share": 0.8}}
ENGINES = {
    "risk": RiskGroupEngine(DEMOGRAPHY),
    "risk-staged": RiskGroupEngine(DEMOGRAPHY).with_parameters(stages=True, behaviour_change=True),
    "risk-groups": RiskGroupEngine(DEMOGRAPHY).with_parameters(stages=True, groups=GROUPS, emigration=0.01),
    "age": AgeStructuredEngine(DEMOGRAPHY),
    "age-unstaged": AgeStructuredEngine(DEMOGRAPHY).with_parameters(stages=False),
}


@pytest.fixture(params=ENGINES)
def engine(request):
    return ENGINES[request.param]


def test_only_poor_adherence_breeds_resistance(engine):
    def resistant(**settings):
        art = {"art": Programme(kind="art", start=2000, coverage=0.7, dropout=0.3, **settings)}
        return simulate(engine, 1993, 2015, art).at[2015, "resistant"]

    assert resistant() == pytest.approx(0, abs=1e-6)
    assert resistant(adherence=0.5) > 10_000


def test_each_adult_is_vaccinated_once(engine):
    state, before = engine.with_parameters(initial_prevalence=0).start(1993)
    vaccine = [replace(Programme(kind="vaccine", start=1994).intervention("v", 1994), coverage=0.5)]
    state, first = engine.step(state, 1994, vaccine, Signals())
    second = engine.step(state, 1995, vaccine, Signals())[1]
    assert first.reached["v"] == pytest.approx(0.5 * DEMOGRAPHY.people[:, 15:].sum())
    assert second.reached["v"] == pytest.approx(0.5 * DEMOGRAPHY.people[:, 14].sum(), rel=0.01)
    assert before.reached == {}


def test_a_prevalence_that_too_few_are_at_risk_of_is_refused():
    with pytest.raises(EpidemicError, match="fewer adults than that are at risk"):
        ENGINES["age"].with_parameters(born_safe=0.7, initial_prevalence=0.4).start(1993)


@pytest.mark.parametrize("kind", [RiskGroupEngine, AgeStructuredEngine])
def test_without_hiv_growth_reaches_lotkas_rate(kind):
    """With death rate m at all ages and fertility f from 15 to 50, Lotka's equation has a closed form."""
    death, fertility = 0.012, np.where((np.arange(100) >= 15) & (np.arange(100) < 50), 0.14, 0)
    flat = replace(
        DEMOGRAPHY, mortality=np.full((2, 100), death), fertility_years=np.zeros(1), fertility=fertility[None]
    )
    lotka = brentq(lambda r: 0.07 * (np.exp(-15 * (r + death)) - np.exp(-50 * (r + death))) / (r + death) - 1, 0, 0.1)
    people = simulate(kind(flat).with_parameters(initial_prevalence=0), 0, 300)["population"]
    assert np.log(people[300] / people[299]) == pytest.approx(lotka, abs=1e-5)
