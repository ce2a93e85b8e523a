import gc
import os
import pickle
from pathlib import Path

import pytest

from cgepi.collecting import collect_less_often
from sam_data.tabular.writing import atomic_write

collect_less_often()


def pytest_collection_finish():
    """What has been imported stays to the end, so the collector need not search it again."""
    gc.freeze()


@pytest.fixture(scope="session")
def reference():
    """The folder of other people's SAMs and GAMS results, which may not be redistributed."""
    folder = os.environ.get("CGEPI_REFERENCE")
    if not folder:
        pytest.skip("CGEPI_REFERENCE is not set, so the outside SAMs and GAMS results are not available")
    return Path(folder)


@pytest.fixture(scope="session")
def root():
    """The repository."""
    return Path(__file__).parents[1]


@pytest.fixture(scope="session")
def paper_findings(tmp_path_factory):
    """As `epi.paper_findings`, but each paper is rerun once for all tests and workers."""
    from epi import paper_findings

    folder = tmp_path_factory.getbasetemp()
    folder = folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder

    def found(name):
        file = folder / f"{name}.findings"
        if not file.exists():
            with atomic_write(file) as temporary:
                temporary.write_bytes(pickle.dumps(paper_findings(name)))
        return pickle.loads(file.read_bytes())

    return found


@pytest.fixture
def no_figures(monkeypatch):
    """A run's figures take longer than the run, and have tests of their own."""
    monkeypatch.setattr("cgepi.reports.drawing.draw", lambda chart, notices: b"")
