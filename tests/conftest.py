import os
from pathlib import Path

import pytest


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
