import pytest

from epi.errors import EpidemicError
from epi.interface import Intervention
from epi.parts.effects import art_places, of_kind, risk_multiplier, sickest_first, units_reached

STD, CONDOMS = Intervention("a", "std", 0.5, 0.4), Intervention("b", "condoms", 0.25, 0.8)


@pytest.mark.parametrize(("places", "shares"), [(-5, [0, 0, 0, 0]), (20, [0, 0.25, 0, 1]), (999, [1, 1, 0, 1])])
def test_the_sickest_get_places_first(places, shares):
    assert sickest_first(places, [50, 40, 0, 10]).tolist() == shares


def test_the_tighter_of_coverage_and_budget_binds():
    art = Intervention("art", "art", 0.5, 0.8, limit=300)
    assert [art_places(art, 400), art_places(art, 1000), art_places(None, 1000)] == [200, 300, 0]


def test_independent_protections_multiply():
    assert risk_multiplier([STD, CONDOMS], {"std", "condoms"}) == pytest.approx(0.64)
    assert risk_multiplier([STD, CONDOMS], {"media"}) == 1


def test_each_kind_is_paid_on_its_own_heads():
    others = [Intervention(kind, kind, 0.5, 1) for kind in ("school", "pmtct", "art", "vaccine")]
    units = units_reached(
        [STD, CONDOMS, *others], population=1000, adults=600, pupils=90, mothers=8, on_art=7, courses=3
    )
    assert units == {"a": 500, "b": 150, "school": 45, "pmtct": 4, "art": 7, "vaccine": 3}


def test_two_of_a_kind_are_refused():
    with pytest.raises(EpidemicError, match="both give 'std'"):
        of_kind([STD, STD], "std")
