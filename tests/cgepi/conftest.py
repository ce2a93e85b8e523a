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
