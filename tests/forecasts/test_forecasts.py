import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from scipy import linalg, optimize, stats
from statsmodels.tsa.arima.model import ARIMA

from forecasts import ForecastError, Model, bundled_series, forecast

pytestmark = pytest.mark.filterwarnings("error")

BOTSWANA = bundled_series("botswana")
SETTINGS = {"gdp": {"outliers": (1988,)}, "population": {"order": (2, 0, 0)}, "investment": {}}


def botswana(name, box_cox=0.25):
    return forecast(BOTSWANA[name], Model(box_cox=box_cox, last=1993, **SETTINGS[name]), 2020)


@pytest.fixture(scope="module")
def gdp():
    return botswana("gdp")


def random_walk(seed, years=40):
    steps = np.random.default_rng(seed).normal(0.03, 0.02, years)
    return pd.Series(100 * np.exp(steps.cumsum()), index=range(2000 - years + 1, 2001), name="output")


@pytest.mark.parametrize(
    ("name", "multiples"),
    [
        ("gdp", {0: 8.5, 0.25: 3.5, 0.5: 2.3, 1: 1.6}),
        ("population", {0.25: 2.0, 0.5: 1.8, 1: 1.4}),
        ("investment", {0: 49, 0.25: 5.8, 0.5: 2.9, 1: 1.7}),
    ],
)
def test_2020_as_a_multiple_of_1993_matches_an_independent_fit_to_two_figures(name, multiples):
    assert {power: float(f"{botswana(name, power).index(1993)[2020]:.2g}") for power in multiples} == multiples


def test_population_in_logs_matches_a_direct_maximisation_of_the_likelihood():
    """The independent fit gave 2.4 here. The maximum is at 2.47."""
    logs = np.log(BOTSWANA.population.loc[:1993].to_numpy() / BOTSWANA.population[1993])
    trend = np.vander(np.arange(61.0), 2)

    def profile(point):
        first, second = np.tanh(point)  # partial autocorrelations
        correlations = [1, first]
        while len(correlations) < 61:
            correlations.append(first * (1 - second) * correlations[-1] + second * correlations[-2])
        matrix = linalg.toeplitz(correlations)
        past, weights = trend[:34], linalg.inv(matrix[:34, :34])
        slopes = linalg.solve(past.T @ weights @ past, past.T @ weights @ logs)
        errors = logs - past @ slopes
        deviance = 34 * np.log(errors @ weights @ errors) + np.linalg.slogdet(matrix[:34, :34])[1]
        return deviance, np.exp(trend[-1] @ slopes + matrix[-1, :34] @ weights @ errors)

    best = optimize.minimize(lambda point: profile(point)[0], [2, -1], method="Nelder-Mead").x
    assert botswana("population", 0).index(1993)[2020] == pytest.approx(profile(best)[1], rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_a_random_walk_with_drift_matches_its_closed_form(seed):
    series, ahead = random_walk(seed), np.arange(1, 21)
    growth = np.diff(np.log(series))
    result = forecast(series, Model(order=(0, 1, 0)), 2020)
    centre = series[2000] * np.exp(growth.mean() * ahead)
    reach = stats.norm.ppf(0.9) * growth.std() * np.sqrt(ahead + ahead**2 / len(growth))
    table = result.table(0.8)
    assert table.forecast.to_numpy() == pytest.approx(centre, rel=1e-4)
    assert np.log(table.high / table.forecast).to_numpy() == pytest.approx(reach, rel=0.01)
    assert np.log(table.forecast / table.low).to_numpy() == pytest.approx(reach, rel=0.01)
    density = stats.lognorm(growth.std(), scale=series.iloc[:-1] * np.exp(growth.mean()))
    assert result.log_likelihood == pytest.approx(density.logpdf(series.iloc[1:]).sum(), abs=1e-3)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("order", [(1, 1, 1), (2, 0, 0), (0, 2, 1)])
def test_the_yearly_shocks_give_statsmodels_own_standard_errors(order):
    series = BOTSWANA.imports
    result = forecast(series, Model(order=order, trend=False), 2040)
    model = ARIMA(np.log(series.to_numpy() / series[2022]), order=order)
    expected = model.filter([coefficient.value for coefficient in result.coefficients]).get_forecast(18)
    assert result.centre == pytest.approx(expected.predicted_mean, abs=1e-4)
    assert np.linalg.norm(result.loadings, axis=1) == pytest.approx(expected.se_mean, rel=1e-3)


def test_drawn_paths_fill_the_prediction_interval(gdp):
    normals = stats.qmc.MultivariateNormalQMC(np.zeros(gdp.normals_needed), rng=0).random(1024)
    draws, table = np.array([gdp.sample(row) for row in normals]), gdp.table(0.8)
    assert np.mean(draws < table.low.to_numpy()) == pytest.approx(0.1, abs=0.015)
    assert np.mean(draws > table.high.to_numpy()) == pytest.approx(0.1, abs=0.015)
    assert gdp.index(1993, normals[0])[2020] == draws[0, -1] / BOTSWANA.gdp[1993]


@pytest.mark.parametrize("order", [(0, 1, 0), (1, 0, 0)])
def test_a_dummy_absorbs_a_jump(order):
    plain, model = random_walk(0), Model(order=order, outliers=(1980,))
    affected = plain.index >= 1980 if order[1] else plain.index == 1980
    before, after = (forecast(series, model, 2010) for series in (plain, plain * np.exp(0.5 * affected)))
    sizes = [next(c.value for c in result.coefficients if c.name == "outlier 1980") for result in (before, after)]
    assert sizes[1] - sizes[0] == pytest.approx(0.5, abs=1e-3)
    assert after.index(2000).to_numpy() == pytest.approx(before.index(2000).to_numpy(), rel=1e-3)


def test_the_unit_and_later_data_change_nothing(gdp):
    shorter = forecast(1e9 * BOTSWANA.gdp.loc[:1993].iloc[::-1], gdp.model, 2020)
    assert shorter.index(1993).to_numpy() == pytest.approx(gdp.index(1993).to_numpy(), rel=1e-5)
    assert shorter.table().error.isna().all()
    assert gdp.table().error[2020] == pytest.approx(gdp.path[2020] / 167_720.227 - 1)


def test_the_base_year_may_lie_inside_or_beyond_the_sample(gdp):
    assert gdp.index(1990)[1992] == BOTSWANA.gdp[1992] / BOTSWANA.gdp[1990]
    assert gdp.index(2000)[2010] == gdp.path[2010] / gdp.path[2000]
    assert list(gdp.index(1990).index) == list(range(1990, 2021))
    assert forecast(BOTSWANA.gdp, Model(), 1993).index(1993).to_dict() == {1993: 1}


def test_the_diagnostics_accept_gdp_and_fault_population(gdp):
    verdicts = ["a unit root cannot be rejected", "stationary", "no autocorrelation is found"]
    assert [(test.verdict, test.supports_model) for test in gdp.diagnostics] == [(text, True) for text in verdicts]
    levels, _, residuals = botswana("population").diagnostics
    assert (levels.verdict, levels.supports_model) == ("stationary around a trend", True)
    assert (residuals.verdict, residuals.supports_model) == ("autocorrelation remains", False)


def test_a_pickled_forecast_is_drawn_from_without_statsmodels(gdp):
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).path[2020], 'statsmodels' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], input=pickle.dumps(gdp), capture_output=True, check=True)
    assert done.stdout.decode().split() == [str(gdp.path[2020]), "False"]


WALK = random_walk(0)


@pytest.mark.parametrize(
    ("series", "settings", "message"),
    [
        (WALK.drop(1980), {}, "output is missing in 1980"),
        (WALK, {"last": 2002}, "missing in 2001, 2002"),
        (WALK.where(WALK.index != 1975, 0), {}, "not above zero in 1975"),
        (WALK, {"first": 1995}, "has 6 years .* needs 13"),
        (WALK * np.nan, {}, "has no values"),
        (WALK.rename({1962: 1961}), {}, "1961 is repeated"),
        (WALK.rename({1962: 1962.5}), {}, "1962.5 is repeated or not a whole number"),
        (WALK.rename({1962: "then"}), {}, "numbers, indexed by year"),
        (WALK, {"outliers": [1961]}, "outlier 1961 is outside 1962-2000"),
        (pd.Series(1.02 ** np.arange(40), WALK.index), {}, "exact trend"),
        (1 / WALK, {"box_cox": 1}, "falls to zero in 20"),
    ],
)
def test_an_unusable_series_is_refused(series, settings, message):
    with pytest.raises(ForecastError, match=message):
        forecast(series, Model(**settings), 2040)


def test_a_search_that_does_not_converge_raises(monkeypatch):
    fit = ARIMA.fit

    def one_step(self, start, method_kwargs, **options):
        return fit(self, start, method_kwargs=method_kwargs | {"maxiter": 1}, **options)

    monkeypatch.setattr(ARIMA, "fit", one_step)
    with pytest.raises(ForecastError, match=r"population: ARIMA\(2,0,0\).* did not converge"):
        botswana("population")


def test_bad_requests_are_refused(gdp):
    for request, message in [
        (lambda: gdp.sample([0.0]), "needs 28 finite normals"),
        (lambda: gdp.index(1950), "covers 1960-2020"),
        (lambda: gdp.table(95), "between 0 and 1"),
        (lambda: bundled_series("mars"), "Choose from: botswana"),
    ]:
        with pytest.raises(ForecastError, match=message):
            request()


@pytest.mark.parametrize(
    "settings",
    [{"drift": True}, {"box_cox": 2}, {"order": (1, 2, 0)}, {"outliers": (1, 1)}, {"first": 2000, "last": 1990}],
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(ValidationError):
        Model(**settings)
