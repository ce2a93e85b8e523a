"""The reader of Spectrum files, on files that are written here and on real ones."""

import zipfile

import numpy as np
import pytest

import cgepi
from cgepi.errors import InputError
from cgepi.inputs.files import Files
from cgepi.inputs.hiv import demography_of, read_sources
from cgepi.inputs.spectrum import blocks, read_spectrum
from epi.national import national_engine

YEARS = np.arange(1970, 2031)
AGES = np.arange(81)
#: A stationary population: 10,000 births of each sex a year, of whom 1% of males and 0.8% of females die each year.
SURVIVAL = {"male": 0.99, "female": 0.992}
INCIDENCE = 0.002


def each_year(value):
    return np.broadcast_to(value, YEARS.shape).tolist()


def from_row(first, rows, step=1):
    return {first + step * place: row for place, row in enumerate(rows)}


def by_stage(top):
    """A CD4 row whose numbers all differ."""
    return list(top * np.arange(1, 29) / 28)


def people(sex):
    return 1e4 * SURVIVAL[sex] ** (AGES + 1)


def of_people(share, female_row, first_row=3, step=1, since=1980):
    def rows(sex):
        return [each_year(count * share * (since <= YEARS)) for count in people(sex)]

    return from_row(first_row, rows("male"), step) | from_row(female_row, rows("female"), step)


def contents():
    """The rows of each block, by their distance from its tag."""
    counted = (YEARS >= 2005) & (YEARS <= 2018)
    patients = each_year(np.where(counted, 5000, 80 * (YEARS > 2018)))
    in_percent = each_year(1 * (YEARS > 2018))
    first_stage = [60, 20, 10, 5, 3, 1, 1] * 4
    return {
        "FirstYear MV2": {2: [1970]},
        "FinalYear MV2": {2: [2030]},
        "ValidVers MV": {2: [6.3]},
        "ValidDate MV": {2: [44000.5]},  # June 2020
        "ProjectionValid MV2": {2: [1]},
        "BigPop MV3": of_people(1, 84, since=1970),
        "SurvRate MV2": from_row(3, [each_year(rate) for rate in SURVIVAL.values() for _ in range(82)]),
        "TFR MV": {2: each_year(2.8)},
        "ASFR MV": {2: [7]} | from_row(3, map(each_year, (10, 20, 20, 20, 15, 10, 4))),
        "SexBirthRatio MV": {2: each_year(100)},
        "IncidenceOptions MV": {2: [1]},
        "IncidenceByFit MV4": {2: each_year(9), 3: each_year(50 * INCIDENCE * (YEARS >= 1980))},
        "EPPPrevAdj MV": {2: [1]},
        "IncidenceAdjustmentFactor MV": {2: each_year(2)},
        "EPPPopulationAges MV": {2: [0]},
        "HIVSexRatio MV": {3: each_year(1.5)},
        "DistOfHIV MV2": from_row(3, map(each_year, ([0] * 3 + [1] * 14) * 2)),
        "AdultDistNewInfectionsCD4 MV": {3: first_stage, 4: first_stage},
        "AdultAnnRateProgressLowerCD4 MV": {3: by_stage(0.7), 4: by_stage(0.6)},
        "AdultMortByCD4NoART MV": {3: by_stage(0.28), 4: by_stage(0.14)},
        "AdultMortByCD4WithART0to6 MV2": {2: by_stage(0.1), 3: by_stage(0.09)},
        "AdultMortByCD4WithART7to12 MV2": {2: by_stage(0.05), 3: by_stage(0.04)},
        "AdultMortByCD4WithARTGt12 MV2": {2: by_stage(0.02), 3: by_stage(0.01)},
        "MortalityRates MV2": {2: each_year(1.1), 3: each_year(0.9)},
        "MortalityRatesMultiplier MV": {2: [2]},
        "HAARTBySex MV": {4: patients, 5: patients},
        "HAARTBySexPerNum MV": {4: in_percent, 5: in_percent},
        "ARTCoverageSelection MV": {2: [0]},
        "CD4ThreshHoldAdults MV": {2: each_year(np.select([YEARS < 2010, YEARS < 2016], [200, 350], 999))},
        "PercLostFollowup MV": {2: each_year(4)},
        "NewARTPatAlloc MV": {2: [0.2, 0.8]},
        "HIVTFR MV4": from_row(2, map(each_year, np.linspace(1.2, 0.6, 7))),
        "FertCD4Discount MV": {2: ["", 1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4]},
        "HIVBySingleAge MV2": of_people(0.02, 84),
        "AidsDeathsByAge MV2": of_people(0.001, 84),
        "NewInfectionsBySingleAge MV": of_people(0.98 * INCIDENCE, 4, step=3),
        "OnARTBySingleAge MV": of_people(0.005, 4, step=3, since=2005),
    }


def as_text(given):
    lines = ["Tag,Description,Notes,Data"]
    for tag, rows in given.items():
        lines.append(f"<{tag}>,,,,")
        for row in range(1, max(rows) + 1):
            lines.append(',"a label, quoted",,' + ",".join(map(str, rows[row])) + ",," if row in rows else ",,,,")
        lines.append("<End>,,,,")
    return "\r\n".join(lines)


HEADER = {"Projection Parameters": {2: [404]}, "Projection Parameters - Subnational Region Name2": {3: [0]}}
WHOLE = contents()


@pytest.fixture
def write(tmp_path):
    def written(changes=None, members=None, encoding="utf-8-sig", method=zipfile.ZIP_STORED):
        given = {tag: rows for tag, rows in (WHOLE | (changes or {})).items() if rows is not None}
        texts = {"my file.dp": as_text(given), "my file.PJN": as_text(HEADER)} | (members or {})
        with zipfile.ZipFile(tmp_path / "kenya.PJNZ", "w", method) as archive:
            for name, text in texts.items():
                if text is not None:
                    archive.writestr(name, text.encode(encoding))
        return tmp_path / "kenya.PJNZ"

    return written


def test_each_number_reaches_its_place_in_its_unit(write):
    read = read_spectrum(write())
    rates, vital, table = read.rates, read.vital, read.estimates.value
    assert (read.country, read.version, read.warnings, read.incidence_until) == ("KEN", "6.3", (), 50)
    assert vital.people[1990][30] == pytest.approx([people("male")[30], people("female")[30]])
    assert np.exp(-vital.mortality[1990][81]) == pytest.approx([0.99, 0.992])
    assert vital.fertility[1990][[0, 5, 34]] == pytest.approx(2.8 * np.array([10, 20, 4]) / 99 / 5)
    assert read.incidence[1990] == pytest.approx(INCIDENCE)
    assert rates.untreated_mortality[2, 1] == pytest.approx([0.1, 0.05])  # the tenth number: third stage, second age
    assert rates.treated_mortality[:, 6, 3, 1] == pytest.approx([0.18, 0.08, 0.02])
    assert rates.treated_trend[2000] == pytest.approx([1.1, 1.1, 0.9])
    assert [rates.eligible_from[year] for year in (2009, 2010, 2016)] == [3, 2, 0]
    assert (rates.dropout[2010], rates.risk_of_women[2010], rates.fertility_by_stage[-1]) == (0.04, 1.5, 0.4)
    everyone = people("male").sum() + people("female").sum()
    assert table.loc[2010, ["people_with_hiv", "aids_deaths", "on_art"]].tolist() == pytest.approx(
        everyone * np.array([0.02, 0.001, 0.005])
    )
    assert table.at[2010, "women_on_art"] == pytest.approx(0.005 * people("female")[15:].sum())
    assert table.at[2010, "prevalence"] == pytest.approx(0.02)


def test_a_file_runs_on_its_own_incidence_and_population(write):
    read = read_spectrum(write())
    engine = national_engine(spectrum=read, anchor=False)
    before, now = (engine.start(year)[0].lived for year in (1999, 2000))
    assert now.infections[15:50].sum() / before.people.uninfected[15:50].sum() == pytest.approx(INCIDENCE, rel=1e-3)
    assert now.people.everyone == pytest.approx(read.vital.people[2000])
    assert read.demography(2000).population == pytest.approx(now.people.everyone.sum())
    assert engine.against_source()["year"].max() == 2030 and engine.against_source(2018)["year"].max() == 2018


@pytest.mark.parametrize(
    ("changes", "last"),
    [
        ({}, 2018),  # the last year of numbers on ART
        ({"ValidDate MV": {2: [42900]}}, 2016),  # saved in 2017, so later numbers are targets
        ({"HAARTBySexPerNum MV": {4: each_year(1), 5: each_year(1)}}, 2019),
        ({"ValidDate MV": None}, 2018),
    ],
)
def test_estimates_end_where_projections_begin(write, changes, last):
    read = read_spectrum(write(changes))
    assert (read.estimates.value.index[-1], read.projection.index[0]) == (last, last + 1)


@pytest.mark.parametrize(("written", "version"), [(['"6,29"'], "6.29"), ([5, "71 Beta 3"], "5.71")])
def test_a_version_may_have_a_decimal_comma(write, written, version):
    read = read_spectrum(write({"ValidVers MV": {2: written}}))
    assert (read.version, read.rates.sickest_treated_first) == (version, version > "5.73")


def test_older_layouts_give_the_same_inputs(write):
    older = {
        "BigPop MV3": None,
        "BigPop MV2": of_people(1, 246, since=1970),
        "HIVSexRatio MV": None,
        "IncEpidemicRGIdx MV": {2: [1]},
        "SexRatioByEpidPatt MV": {3: each_year(9), 4: each_year(1.5)},
        "MortalityRates MV2": None,
        "MortalityRates MV": {2: each_year(1.1)},
    }
    read = read_spectrum(write(older, {"__MACOSX/._my file.dp": "x"}, encoding="utf-16"))
    assert read.vital.people[1990][:, 1] == pytest.approx(people("female"))
    assert (read.rates.risk_of_women[2000], *read.rates.treated_trend[2000]) == (1.5, 1.1, 1.1, 1.1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"BigPop MV3": None, "BigPop MV9": {3: [1]}}, "the layout <BigPop MV9> is not known, only <BigPop MV3>"),
        ({"TFR MV": None, "TFR MV2": {2: [1]}}, "the layout <TFR MV2> is not known"),
        ({"MortalityRates MV2": None, "MortalityRates MV3": {2: [1]}}, "<MortalityRates MV3> is not known"),
        ({"HIVBySingleAge MV2": None}, "has no <HIVBySingleAge MV2>"),
        ({"ARTCoverageSelection MV": {2: [2]}}, "<ARTCoverageSelection MV>: 2 is a way of entering ART"),
        ({"IncidenceOptions MV": {2: [6]}}, "<IncidenceOptions MV>: 6 is a source of incidence that is not supported"),
        ({"ValidVers MV": {2: [5.4]}}, "from Spectrum '5.4', which is not supported"),
        ({"ValidVers MV": {2: [7.01]}}, "from Spectrum '7.01'"),
        ({"ProjectionValid MV2": {2: [0]}}, "saved without projecting"),
        ({"FinalYear MV2": {2: [10**9]}}, "runs from 1970 to 1000000000"),
        ({"TFR MV": {2: [3] * 20}}, "<TFR MV>, row 2 has 20 numbers, and 61 are needed"),
        ({"TFR MV": {2: [3, "many"] * 31}}, "row 2: 'many' is not a number"),
        ({"TFR MV": {2: [3, -9999] * 31}}, "row 2, column 5: a figure is missing"),
        ({"TFR MV": {2: each_year("nan")}}, "nan is out of range"),
        ({"TFR MV": {2: each_year(3 * (YEARS != 1999))}}, "<TFR MV> is zero in 1999"),
        ({"PercLostFollowup MV": {2: each_year(140)}}, "140 is out of range"),
        ({"AdultDistNewInfectionsCD4 MV": {3: [1] * 28, 4: [1] * 28}}, "does not sum to 100"),
        ({"HIVBySingleAge MV2": of_people(0, 84)}, "nobody with HIV"),
    ],
)
def test_what_cannot_be_followed_is_refused_by_name(write, changes, message):
    with pytest.raises(InputError, match=r"kenya\.PJNZ.*" + message):
        read_spectrum(write(changes))


def test_a_member_is_not_unpacked_beyond_the_cap_even_if_its_size_is_understated(write, monkeypatch):
    monkeypatch.setattr(blocks, "MOST_BYTES", 10**6)
    path = write(members={"my file.dp": "," * 3 * 10**6}, method=zipfile.ZIP_DEFLATED)
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        read_spectrum(path)
    size = (3 * 10**6 + 3).to_bytes(4, "little")
    assert size in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(size, (100).to_bytes(4, "little")))
    with pytest.raises(InputError, match="not a whole Spectrum file"):
        read_spectrum(path)


def test_a_file_that_is_not_one_whole_projection_is_refused(write, tmp_path):
    with pytest.raises(InputError, match=r"holds 0 \.PJN files"):
        read_spectrum(write(members={"my file.PJN": None}))
    with pytest.raises(InputError, match=r"holds 2 \.DP files"):
        read_spectrum(write(members={"other.DP": ""}))
    with pytest.raises(InputError, match="not compressed as Spectrum does"):
        read_spectrum(write(members={"my file.dp": "x"}, method=zipfile.ZIP_BZIP2))
    path = write()
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(InputError, match="not a whole Spectrum file"):
        read_spectrum(path)
    with pytest.raises(InputError, match="cannot be read"):
        read_spectrum(tmp_path / "missing.PJNZ")


def test_goals_a_region_and_outputs_that_ignore_the_incidence_are_warned_of(write):
    region = HEADER | {"Projection Parameters - Subnational Region Name2": {2: ["Nyanza"], 3: [12]}}
    members = {"my file.HV": "", "my file.PJN": as_text(region)}
    warnings = read_spectrum(write({"EPPPrevAdj MV": {2: [0]}}, members)).warnings
    for warning, words in zip(warnings, ("only Nyanza", "Goals model", "50% away"), strict=True):
        assert words in warning


@pytest.mark.parametrize(
    ("name", "country", "last", "warned"),
    [
        ("botswana_v5.63", "BWA", 2017, 0),
        ("botswana_v6.13", "BWA", 2020, 0),
        ("malawi_v6.35", "MWI", 2023, 0),
        ("south_africa_goals_v6.44", "ZAF", 2025, 2),
    ],
)
def test_real_files_are_read(reference, name, country, last, warned):
    read = read_spectrum(reference / "hiv" / f"{name}.PJNZ")
    assert (read.country, read.estimates.value.index[-1], len(read.warnings)) == (country, last, warned)
    if country == "MWI":
        figures = read.estimates.value.loc[2023, ["people_with_hiv", "aids_deaths", "new_infections"]]
        assert figures.tolist() == pytest.approx([982_000, 11_000, 12_100], rel=0.01)


@pytest.mark.parametrize(("year", "nearest"), [(2010, None), (2040, 2030)])
def test_a_base_year_outside_the_file_is_noted(write, year, nearest):
    study = cgepi.Study(years=(year, year), sam={"source": "sam.csv"}, epidemic={"hiv": [write()]})
    files = Files(study)
    demography_of(files, study.epidemic, read_sources(files, study.epidemic))
    noted = [note.rpartition(" ")[2] for note in files.notes if f"no people for {year}" in note]
    assert noted == ([f"{nearest}."] if nearest else [])
