"""`Study.changed` gives the study that a file with those changes would."""

import pytest
from studies import small_study

import cgepi


def test_a_programme_of_another_kind_takes_that_kinds_defaults():
    changed = small_study({"programmes.vaccine.kind": "condoms"}).programmes["vaccine"]
    fresh = small_study({"programmes.vaccine": {"kind": "condoms", "start": 2003, "coverage": 0.8}})
    assert changed == fresh.programmes["vaccine"]
    assert (changed.efficacy, changed.unit_cost) == (0.8, 8)


def test_a_default_cost_in_dollars_is_not_carried_into_another_currency():
    with pytest.raises(cgepi.InputError, match="give unit_cost as well"):
        small_study({"programmes.art.currency": "local"})


def test_adding_a_scenario_keeps_the_default_baseline():
    study = cgepi.Study(years=(1993, 1993), sam={"source": "botswana-1993"})
    assert list(study.changed({"scenarios.other.title": "Other"}).scenarios) == ["baseline", "other"]


def test_removing_a_setting_makes_no_section():
    assert small_study({"analysis.art_benefit.externality": None}).analysis.art_benefit is None
    assert list(small_study({"epidemic.prevalence.2004": None}).epidemic.prevalence) == [2000, 2008, 2012]


@pytest.mark.parametrize("key", ["scenarios.atr", "scenarios.atr.title", "baseline.gpd"])
def test_a_misspelt_removal_is_refused(key):
    with pytest.raises(cgepi.InputError, match="to remove"):
        small_study({key: None})


def test_the_callers_tables_are_left_alone():
    scenarios = {"baseline": {}}
    small_study({"scenarios": scenarios, "scenarios.aids.title": "AIDS"})
    assert scenarios == {"baseline": {}}


def test_a_name_may_have_dots():
    study = small_study({'scenarios."v1.2"': {}}).changed({"scenarios.v1.2.title": "Second"})
    assert study.scenarios["v1.2"].title == "Second"


def test_a_file_may_be_given_as_a_path(tmp_path):
    assert small_study({"sam.source": tmp_path / "sam.csv"}).sam.source == str(tmp_path / "sam.csv")
