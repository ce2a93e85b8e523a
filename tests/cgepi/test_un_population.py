"""The UN's population tables, in plain files and in the UN's own."""

import gzip
import math

import numpy as np
import pandas as pd
import pytest

import cgepi
from cgepi.errors import InputError
from cgepi.inputs.files import Files
from cgepi.inputs.hiv import demography_of, read_sources
from cgepi.inputs.un_population import hiv_free_demography, is_population_folder, read_population, wpp

YEARS = range(1980, 2051, 10)
AGES = range(0, 101, 5)
SEXES = ("female", "male")
PLACE = "SortOrder,LocID,Notes,ISO3_code,ISO2_code,SDMX_code,LocTypeID,LocTypeName,ParentID,Location,VarID,Variant,Time"
#: Kenya, a country whose sort order is Kenya's number, and Kenya's high variant. Only the first is to be read.
PLACES = {
    '7,404,,KEN,KE,404,4,Country/Area,910,"Kenya",2,Medium': 1,
    '404,454,,MWI,MW,454,4,Country/Area,404,"Malawi, Rep.",2,Medium': 2,
    "7,404,,KEN,KE,404,4,Country/Area,910,Kenya,3,High": 3,
}


def without_aids(year, age):
    return 0.002 * math.exp(0.04 * age - 0.01 * (year - 1980))


def death_rate(year, age):
    return without_aids(year, age) + (0.02 if 1990 <= year <= 2020 and 20 <= age < 50 else 0)


@pytest.fixture
def plain(tmp_path):
    tables = {
        "people": ["iso3,year,sex,age,people"],
        "mortality": ["iso3,year,sex,age,rate"],
        "fertility": ["iso3,year,age,rate (per 1000)"],
    }
    for code, size in (("MWI", 2), ("KEN", 1)):
        for year in YEARS:
            cells = [(sex, age) for sex in SEXES for age in AGES]
            tables["people"] += [f"{code},{year},{sex},{age},{size * 1000 * (101 - age)}" for sex, age in cells]
            tables["mortality"] += [f"{code},{year},{sex},{age},{size * death_rate(year, age)}" for sex, age in cells]
            tables["fertility"] += [f"{code},{year},{age}-{age + 4},{size * 100}" for age in range(15, 50, 5)]
    for name, lines in tables.items():
        (tmp_path / f"{name}.csv").write_text("\n".join(lines))
    return tmp_path


@pytest.fixture
def published(tmp_path):
    """Made-up figures under the names and columns of the 2024 revision."""
    folder = tmp_path / "wpp"
    folder.mkdir()

    def write(name, columns, rows, years=YEARS):
        lines = [
            f"{place},{year},{row}" for place, size in PLACES.items() for year in years for row in rows(year, size)
        ]
        text = "\r\n".join([f"{PLACE},{columns}", *lines]).encode("utf-8-sig")
        (folder / f"WPP2024_{name}").write_bytes(gzip.compress(text) if name.endswith(".gz") else text)

    def people(year, size):
        return [f"{age},5,{size * (101 - age)},{size * (101 - age)},0" for age in AGES]

    def deaths(year, size):
        return [f"{sex},{age},{size * death_rate(year, age)}" for sex in ("Male", "Female", "Total") for age in AGES]

    counts = "AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal"
    write("PopulationByAge5GroupSex_Medium.csv.gz", counts, people)
    write("PopulationByAge5GroupSex_Percentage_Medium.csv.gz", counts, lambda year, size: people(year, 0))
    write("Population1JanuaryByAge5GroupSex_Medium.csv.gz", counts, lambda year, size: people(year, 0))
    write("Life_Table_Abridged_Medium_1950-2023.csv.gz", "Sex,AgeGrpStart,mx", deaths, YEARS[:5])
    write("Life_Table_Abridged_Medium_2024-2100.csv", "Sex,AgeGrpStart,mx", deaths, YEARS[5:])
    write(
        "Fertility_by_Age5.csv.gz", "AgeGrpStart,ASFR", lambda _, size: [f"{a},{size * 100}" for a in range(15, 50, 5)]
    )
    write("Demographic_Indicators_Medium.csv.gz", "SRB,NetMigrations", lambda _, size: [f"10{size}.5,{-12.5 * size}"])
    return folder


def test_the_uns_own_files_give_the_same_as_plain_tables(plain, published, monkeypatch):
    monkeypatch.setattr(wpp, "BLOCK_BYTES", 1000)  # so that blocks end within lines
    ours, theirs = read_population(plain, "Kenya"), read_population(published, "Kenya")
    for name in ("people", "mortality", "fertility"):
        pd.testing.assert_frame_equal(getattr(ours, name), getattr(theirs, name), check_dtype=False)
    assert ours.people.query("year == 2020")["people"].sum() == 2 * 1000 * sum(101 - age for age in AGES)
    assert set(ours.fertility["rate"]) == {0.1}
    assert (set(theirs.migration["net_migrants"]), set(theirs.sex_ratio["males_per_female"])) == ({-12_500}, {1.015})
    assert any("no net migration was assumed" in note for note in ours.notes)
    assert [is_population_folder(folder) for folder in (plain, published, plain / "none")] == [True, True, False]


def test_kenya_in_the_revision_of_2024(reference):
    kenya = read_population(reference / "demography", "KEN")
    assert kenya.people.query("year == 2020")["people"].sum() == pytest.approx(52_217_000, abs=1000)
    assert 5 * kenya.fertility.query("year == 2022.5")["rate"].sum() == pytest.approx(3.24, abs=0.01)


@pytest.mark.parametrize("year", [1980, 2000, 2040])
def test_the_hump_of_aids_is_taken_out_of_the_death_rates(plain, year):
    demography, note = hiv_free_demography(read_population(plain, "KEN"), year)
    expected = [without_aids(year, age // 5 * 5) for age in range(100)]
    np.testing.assert_allclose(demography.mortality, [expected, expected], rtol=1e-9)
    assert "cut to their trend from 1980 to 2050" in note


def test_aids_is_said_to_remain_where_the_trend_is_not_known(plain):
    rates = pd.read_csv(plain / "mortality.csv")
    rates.query("year >= 2000").to_csv(plain / "mortality.csv", index=False)
    population = read_population(plain, "KEN")
    demography, note = hiv_free_demography(population, 2000)
    assert demography.mortality[0, 30] == pytest.approx(death_rate(2000, 30))
    assert "the engine adds again" in note
    assert any("mortality has no figures between 1980 and 2000" in note for note in population.notes)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("people", "KEN,2000,male,30,71000\n", "", "no row for year 2000, sex male, age 30"),
        ("people", "KEN,2000,male,30,71000", "KEN,2000,male,35,71000", "age 35 .* is given twice"),
        ("people", "KEN,2000,male,30,71000", "KEN,2000,male,30,", "people.csv, row 449: people is empty"),
        ("people", "KEN,2000,male,30,71000", "KEN,2000,both,30,5", "neither female nor male"),
        ("people", "KEN,2000,male,30,71000", "KEN,2000,male,30,-5", "is not possible"),
        ("people", "000\n", ".5\n", "may be in thousands"),
        ("fertility", " (per 1000)", "", "not per 1,000"),
        ("mortality", "KEN", "UGA", "no rows for Kenya"),
    ],
)
def test_damaged_tables_are_refused(plain, name, old, new, message):
    path = plain / f"{name}.csv"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_population(plain, "KEN")


def test_faults_in_the_uns_files_are_named(published):
    with pytest.raises(InputError, match="no people for Uganda"):
        read_population(published, "UGA")
    fertility = published / "WPP2024_Fertility_by_Age5.csv.gz"
    fertility.write_bytes(fertility.read_bytes()[:-50])
    with pytest.raises(InputError, match="cut short"):
        read_population(published, "KEN")
    fertility.unlink()
    with pytest.raises(InputError, match=r"or WPP2024_Fertility_by_Age5\.csv\.gz"):
        read_population(published, "KEN")
    (published / "WPP2022_Demographic_Indicators_Medium.csv").write_text("LocID,Time,SRB\n")
    with pytest.raises(InputError, match="revisions of 2022 and 2024"):
        read_population(published, "KEN")


@pytest.mark.parametrize(("year", "nearest"), [(1975, 1980), (1985, None), (2055, 2050)])
def test_a_base_year_outside_the_tables_is_noted(plain, year, nearest):
    study = cgepi.Study(years=(year, year), country="KEN", sam={"source": "sam.csv"}, epidemic={"demography": plain})
    files = Files(study)
    demography_of(files, study.epidemic, read_sources(files, study.epidemic))
    noted = [note.rpartition(" ")[2] for note in files.notes if f"no people for {year}" in note]
    assert noted == ([f"{nearest}."] if nearest else [])
