"""Turns the four model packages' errors into the two of `cgepi`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import cge
from cgepi.errors import InputError, SolveError, unusable
from epi import EpidemicError
from forecasts import ForecastError
from sam_data import DataError


@contextmanager
def user_errors() -> Iterator[None]:
    """Also a decorator, for every function that users call."""
    try:
        yield
    except (DataError, cge.ModelError, EpidemicError, ForecastError) as error:
        raise InputError(str(error)) from None
    except cge.SolveError as error:
        raise SolveError(str(error)) from None
    except OSError as error:
        raise unusable(error) from None
