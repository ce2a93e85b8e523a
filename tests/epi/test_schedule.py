"""Programmes over time, and the places that a schedule keeps for ART."""

import pytest
from engine_cases import FIRST, epidemic
from pydantic import ValidationError

from epi import EpidemicError, Outcome, Programme, Schedule, Signals, simulate

ENGINE = epidemic("risk-group")
ART, STD = Programme(kind="art", start=2000, coverage=0.3), Programme(kind="std", start=1995)


class OwnEngine:
    """A user's engine, which reads only `coverage` and `limit` and reports only stocks."""

    handles = ("art", "std")

    def start(self, year):
        return 1000.0, Outcome(1e4, people_with_hiv=1000.0)

    def step(self, state, year, interventions, signals):
        given = {item.kind: item for item in interventions}
        cases = state * (1.05 if "std" in given else 1.1)
        on_art = min(given["art"].coverage * cases, given["art"].limit) if "art" in given else 0.0
        return cases, Outcome(1e4, people_with_hiv=cases, on_art=on_art)


def on_art(engine=ENGINE, observed=(), **programmes):
    return simulate(engine, FIRST, 2010, programmes, observed).loc[2000:, "on_art"].to_numpy()


@pytest.mark.parametrize("engine", [ENGINE, OwnEngine()], ids=["bundled", "a user's"])
def test_prevention_leaves_the_places_and_a_cut_takes_its_share_of_them(engine):
    alone = on_art(engine, art=ART)
    assert on_art(engine, art=ART, std=STD) == pytest.approx(alone)
    cut = on_art(engine, art=ART.model_copy(update={"delivered": {2004: 0.25, 2008: 0.5}}), std=STD)
    assert cut / alone == pytest.approx([1] * 4 + [0.25] * 4 + [0.5] * 3)


def test_a_targeted_programme_keeps_its_own_groups_places():
    engine, art = epidemic("risk-group in groups"), ART.model_copy(update={"target": ("skilled",)})
    assert on_art(engine, art=art, std=STD) == pytest.approx(on_art(engine, art=art))


def test_observed_coverage_is_a_share_of_those_with_hiv_under_the_observed_prevention():
    run = simulate(ENGINE, FIRST, 2010, {"art": ART, "std": STD}, observed=("art", "std")).loc[2000:]
    assert (run["on_art"] / run["people_with_hiv"]).to_numpy() == pytest.approx(0.3)
    assert on_art(observed=("std",), art=ART, std=STD) == pytest.approx(on_art(art=ART))


def test_patients_and_budgets_follow_their_tables_up_and_down():
    wanted = [10_000, 20_000, 30_000, 20_000, 10_000, *[10_000] * 6]
    table = {2002: 30_000, 2004: 10_000}
    assert on_art(art=Programme(kind="art", start=2000, patients=table)) == pytest.approx(wanted)
    money = {year: 500 * patients for year, patients in table.items()}
    assert on_art(art=Programme(kind="art", start=2000, budget=money)) == pytest.approx(wanted)
    assert on_art(art=Programme(kind="art", start=2000, patients=9000, ramp=3))[:4] == pytest.approx(
        [3e3, 6e3, 9e3, 9e3]
    )


def test_prices_and_the_scale_of_head_counts_move_the_limit():
    art = Programme(kind="art", start=1994, budget=1e6, unit_cost=100, delivered=0.5)
    (item,) = Schedule(ENGINE, {"art": art}, FIRST).interventions(1994, prices={"art": 2}, scale=4)
    assert (item.limit, item.coverage, item.delivered) == (1e6 / 200 / 4 / 2, 0.5, 0.5)


def test_less_delivered_is_less_coverage_for_prevention():
    halves = [STD.model_copy(update={name: 0.5}) for name in ("delivered", "coverage")]
    assert simulate(ENGINE, FIRST, 2000, {"std": halves[0]}).equals(simulate(ENGINE, FIRST, 2000, {"std": halves[1]}))


def test_the_reference_hears_the_same_economy_whichever_runs_came_before():
    engine = epidemic("system-dynamics")

    def patients(programmes, income):
        schedule, state = Schedule(engine, programmes, FIRST), engine.start(FIRST)[0]
        for year in range(FIRST + 1, 2010):
            signals = Signals(income_to_baseline=income if year > 1998 else 1, coupled=True)
            state, outcome = engine.step(state, year, schedule.interventions(year, signals), signals)
        return outcome.on_art

    for income in (1, 0.8, 1):
        assert patients({"art": ART, "std": STD}, income) == pytest.approx(patients({"art": ART}, income))


def test_a_year_out_of_turn_is_refused():
    with pytest.raises(EpidemicError, match="asked for 2005 out of turn"):
        Schedule(OwnEngine(), {"art": ART, "std": STD}, FIRST).interventions(2005)


@pytest.mark.parametrize("aim", [{"ages": (15, 24)}, {"sex": "female"}])
def test_an_aim_that_the_engine_cannot_take_is_refused(aim):
    with pytest.raises(EpidemicError, match=f"'it': the risk-group engine cannot aim 'std' by {next(iter(aim))}"):
        Schedule(ENGINE, {"it": Programme(kind="std", start=2000, **aim)}, FIRST)


def test_two_of_a_kind_may_run_together_only_for_different_people():
    def schedule(**aim):
        first = Programme(kind="prep", start=1990, ages=(15, 24), sex="female")
        return Schedule(epidemic("national"), {"a": first, "b": Programme(kind="prep", start=1990, **aim)}, FIRST)

    assert len(schedule(sex="male").interventions(1994)) == len(schedule(ages=(25, 30)).interventions(1994)) == 2
    with pytest.raises(EpidemicError, match="to the same people"):
        schedule(ages=(24, 30))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"kind": "std", "patients": 10}, "patients applies only to kind = 'art'"),
        ({"kind": "art", "patients": {2001: 10}, "ramp": 2}, "ramp does not apply to a table of patients"),
        ({"kind": "art", "budget": {2001: -1}}, "greater than or equal to 0"),
        ({"kind": "art", "delivered": {2001: 50}}, "less than or equal to 1"),
        ({"kind": "prep", "ages": (24, 15)}, "give the youngest first"),
        ({"kind": "circumcision", "sex": "female"}, "is for men"),
    ],
)
def test_a_programme_that_makes_no_sense_is_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        Programme(start=2000, **settings)


@pytest.mark.parametrize(("year", "status"), [(2004, "published"), (2020, "assumed")])
def test_a_papers_cost_is_published_only_in_its_own_years_prices(year, status):
    rows = Programme(kind="art", start=2000, unit_cost=500, price_year=year).provenance()
    assert [row.status for row in rows if row.name == "unit_cost"] == [status]
