"""Ensembles give the same results wherever they run, and whatever is killed on the way."""

import subprocess
import time
from contextlib import ExitStack

import numpy as np
import pandas as pd
import psutil
import pytest
from samples import FULL
from studies import command, small_study

import cgepi
import epi
from cgepi.cli.starter import start_study
from cgepi.ensemble import ensemble as summaries
from cgepi.ensemble.design import Design
from sam_data import ReadOptions, write_sam

DRAWS = 16

pytestmark = pytest.mark.usefixtures("no_figures")  # `alone` outlives a test, so it draws them


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    write_sam(FULL, folder / "sam.csv")
    start_study(folder, str(folder / "sam.csv"), ReadOptions(), None, 2020)
    text = (folder / "study.toml").read_text(encoding="utf-8").replace("[2020, 2035]", "[2020, 2025]")
    more = "\n[uncertainty]\nsam_spread = 0.1\n[analysis]\nhorizon = 2027\n"
    (folder / "study.toml").write_text(text + more, encoding="utf-8")
    return folder / "study.toml"


@pytest.fixture(scope="module")
def alone(study, tmp_path_factory):
    """The ensemble on one process, which every other way of running it must match."""
    folder = tmp_path_factory.mktemp("alone")
    return cgepi.run_ensemble(cgepi.load_study(study), folder, draws=DRAWS, seed=5, workers=1), folder


def run_and_kill(kill, study, out, **where):
    """Run the ensemble here, and kill a worker as soon as a draw is saved."""
    killed = []

    def progress(message):
        if saved(out) and not killed:
            killed.append(len(saved(out)))
            kill()

    cgepi.run_ensemble(cgepi.load_study(study), out, draws=DRAWS, seed=5, progress=progress, **where)
    assert killed[0] < DRAWS


def arguments(study, out, *more):
    return "ensemble", study, "--draws", DRAWS, "--seed", 5, "--out", out, *more


def started(stack, line):
    process = stack.enter_context(subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
    stack.callback(process.kill)
    return process


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def saved(out):
    return list((out / "draws").glob("[0-9]*"))


def assert_same(out, alone):
    for name in ("intervals.csv", "differences.csv", "best_buy.csv", "drivers.csv"):
        assert (out / name).read_bytes() == (alone[1] / name).read_bytes()


def workers_of(process):
    return [child for child in psutil.Process(process.pid).children() if "spawn_main" in " ".join(child.cmdline())]


def test_two_processes_give_the_same_even_if_one_is_killed(study, alone, tmp_path):
    run_and_kill(lambda: workers_of(psutil.Process())[0].kill(), study, tmp_path, workers=2)
    assert_same(tmp_path, alone)


def test_a_killed_run_resumes_without_repeating_a_draw(study, alone, tmp_path, cli):
    with ExitStack() as stack:
        run = started(stack, command(*arguments(study, tmp_path, "--workers", 2)))
        wait_until(lambda: len(saved(tmp_path)) > 2)
        workers = workers_of(run)
        run.kill()
    wait_until(lambda: not any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers))
    cut_short, *whole = saved(tmp_path)
    assert len(whole) < DRAWS - 1
    cut_short.write_bytes(cut_short.read_bytes()[:500])
    written = [file.stat().st_mtime_ns for file in whole]
    with pytest.raises(cgepi.InputError, match="not finished"):
        cgepi.load_ensemble(tmp_path)
    assert cli(*arguments(study, tmp_path, "--workers", 1)).status == 0
    assert [file.stat().st_mtime_ns for file in whole] == written
    assert_same(tmp_path, alone)


def test_a_dask_cluster_gives_the_same_even_if_a_worker_is_killed(study, alone, tmp_path, cluster, killable_worker):
    def replace_the_worker():
        killable_worker.kill()
        cluster.scale(1)

    run_and_kill(replace_the_worker, study, tmp_path, scheduler=cluster.scheduler_address)
    assert_same(tmp_path, alone)


@pytest.mark.parametrize(("changes", "seed", "what"), [({"baseline.gdp": 0.02}, 5, "settings"), ({}, 6, "seed")])
def test_a_changed_study_is_not_resumed(study, alone, changes, seed, what):
    with pytest.raises(cgepi.InputError, match=f"study has changed .*{what}"):
        cgepi.run_ensemble(cgepi.load_study(study).changed(changes), alone[1], draws=DRAWS, seed=seed, workers=1)


def test_intervals_are_quantiles_of_the_draws_and_differences_are_paired(alone, monkeypatch):
    monkeypatch.setattr(summaries, "CHUNK", 10_000)  # so that the cells are summarised in several pieces
    ensemble, where = cgepi.load_ensemble(alone[1]), "scenario == 'art' and year == 2025 and variable == 'gdp_real'"
    gdp, bounds = ensemble.table("gdp_real", year=2025), ["low", "median", "high"]
    assert gdp["art"].nunique() == DRAWS
    np.testing.assert_allclose(
        ensemble.intervals.query(where)[bounds].iloc[0], gdp["art"].quantile([0.025, 0.5, 0.975])
    )
    paired = ensemble.differences.query(f"{where} and against == 'epidemic'")[bounds].iloc[0]
    np.testing.assert_allclose(paired, (gdp["art"] - gdp["epidemic"]).quantile([0.025, 0.5, 0.975]))
    pd.testing.assert_frame_equal(ensemble.intervals, alone[0].intervals)
    assert list(pd.read_csv(alone[1] / "intervals.csv")) == ["scenario", "year", "variable", "item", *bounds]


def test_the_best_buy_and_the_drivers_make_sense(alone):
    best = alone[0].best_buy.set_index(["view", "threshold", "scenario"])["chance"]
    np.testing.assert_allclose(best.groupby(["view", "threshold"]).sum(), 1)
    assert best["fixed", 0, "art"] == 0  # if health is worth nothing, ART is not worth its cost
    assert best["fixed", best.index.levels[1].max(), "art"] > 0.9
    strongest = alone[0].drivers.query("scenario == 'art' and measure == 'cost_fixed'").iloc[0]
    assert (strongest["input"], strongest["correlation"] > 0.8) == ("programmes.art.unit_cost", True)


def test_failed_draws_are_counted_and_shown(tmp_path, impatient):
    ruinous = {"programmes.art.unit_cost": {"distribution": "uniform", "low": 0, "high": 40_000}}
    ensemble = cgepi.run_ensemble(
        small_study({"uncertainty.inputs": ruinous, "years": [2000, 2005]}), tmp_path, draws=8, workers=1
    )
    failures = pd.read_csv(tmp_path / "failures.csv")
    assert 0 < len(failures) == 8 - len(ensemble.inputs) < 8
    assert failures["error"].str.contains("Scenario 'art', year").all()
    assert f"The {len(failures)} that failed" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_bundled_study_draws_every_kind_of_input(tmp_path):
    study = cgepi.load_study("botswana").changed({"years": [1993, 1995], "uncertainty.forecasts": True})
    ensemble = cgepi.run_ensemble(study, tmp_path, draws=4, workers=1)
    assert (ensemble.inputs.nunique() == 4).all()
    assert {name.replace(":", ".").partition(".")[0] for name in ensemble.inputs} == {
        "economy", "health", "programmes", "epidemic", "forecast", "SAM",
    }  # fmt: skip
    np.testing.assert_allclose(ensemble.table("gdp", year=1993), 11_296.4)


def test_more_draws_extend_the_sequence_and_fill_it_evenly():
    from cgepi.inputs.prepared import prepare

    design = Design(prepare(small_study()), {}, seed=3)
    points = np.array(list(design.points(16)))
    assert np.array_equal(points[:5], list(design.points(5)))
    assert (np.sort(np.floor(points * 16), axis=0) == np.arange(16)[:, None]).all()


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"programmes.art.unit_cots": {"spread": 0.1}}, 'Did you mean "unit_cost"'),
        ({"years": {"spread": 0.1}}, "cannot be drawn"),
        ({"programmes.art.kind": {"spread": 0.1}}, "only a number"),
        ({"programmes.art.efficacy": {"distribution": "triangular", "low": 0.1, "high": 0.2}}, "is the peak"),
        ({"programmes.art.efficacy": {"distribution": "uniform", "low": 0.5, "high": 1.5}}, "cannot take"),
        ({"economy.elasticities.production": {"spread": 0.1}}, "leaves at 0"),
    ],
)
def test_a_bad_distribution_is_refused_before_any_draw(tmp_path, inputs, message):
    with pytest.raises(cgepi.InputError, match=message):
        cgepi.run_ensemble(small_study({"uncertainty.inputs": inputs}), tmp_path, workers=1)


BRIEF = {"years": [2000, 2001], "epidemic.prevalence": None, "scenarios": {"baseline": {}, "aids": {}}}


def test_draws_of_another_engine_object_are_not_resumed(tmp_path):
    def run(country_year):
        engine = epi.build_engine("risk-group", epi.bundled_demography("botswana", country_year))
        return cgepi.run_ensemble(small_study(BRIEF), tmp_path, draws=1, seed=np.int64(1), workers=1, engine=engine)

    assert run(2000).intervals.equals(run(2000).intervals)
    with pytest.raises(cgepi.InputError, match="study has changed"):
        run(1990)


def test_an_extension_that_never_starts_leaves_the_ensemble_readable(tmp_path):
    study = small_study({**BRIEF, "programmes": {"v1.2": {"kind": "std", "start": 2001}}})
    study = study.changed({"scenarios.std.programmes": ["v1.2"]})
    cgepi.run_ensemble(study, tmp_path, draws=1, workers=1)

    def interrupt(message):
        if message.startswith("Draws finished"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cgepi.run_ensemble(study, tmp_path, draws=2, workers=1, progress=interrupt)
    assert "programmes.v1.2.unit_cost" in cgepi.load_ensemble(tmp_path).inputs


def test_a_damaged_description_is_refused(tmp_path):
    (tmp_path / "ensemble.json").write_text('{"format": 1}', encoding="utf-8")
    with pytest.raises(cgepi.InputError, match="damaged"):
        cgepi.load_ensemble(tmp_path)
