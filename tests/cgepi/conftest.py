import subprocess
import sys
from types import SimpleNamespace

import pytest
from samples import FULL
from studies import small_study

from cgepi.cli import main
from sam_data import write_sam


@pytest.fixture(scope="session")
def small_results():
    return small_study().run()


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Calls the command line in a folder that holds `sam.csv`. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    write_sam(FULL, tmp_path / "sam.csv")

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["cgepi", *map(str, arguments)])
        with pytest.raises(SystemExit) as leaving:
            main()
        printed = capsys.readouterr()
        return SimpleNamespace(status=leaving.value.code, out=printed.out, err=printed.err)

    return call


@pytest.fixture
def impatient(monkeypatch):
    """A hopeless year is given up sooner. tests/cge/test_solver.py has the solver's whole effort."""
    monkeypatch.setattr("cge.solver.route.SMALLEST_STEP", 1 / 2)


@pytest.fixture
def cluster():
    """A Dask cluster in this process, with no workers yet, which no other machine can reach."""
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=0, processes=False, protocol="tcp://", **local) as started:
        yield started


@pytest.fixture
def killable_worker(cluster):
    """The process of a worker that has joined the cluster."""
    line = [sys.executable, "-m", "dask", "worker", cluster.scheduler_address, "--nthreads", "2", "--no-nanny"]
    line += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as worker:
        try:
            cluster.wait_for_workers(1, timeout=120)
            yield worker
        finally:
            worker.kill()
