"""Reads a study's HIV estimates and the demography that goes with them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import epi
from cgepi.errors import InputError
from cgepi.inputs.demography import note_nearest_census, read_demography
from cgepi.inputs.estimates import merge, read_estimates
from cgepi.inputs.estimates.countries import iso3
from cgepi.inputs.files import Files
from cgepi.inputs.spectrum import read_spectrum
from cgepi.inputs.un_population import hiv_free_demography, read_population
from cgepi.study.epidemic import Epidemic
from cgepi.study.settings import StudySettings
from epi.bundled import bundled_names
from epi.national import Spectrum
from epi.national.sources import Estimates, Population


@dataclass(frozen=True, eq=False)
class HivSources:
    """What the study's files say. `tables` holds the estimates of all but the Spectrum file."""

    spectrum: Spectrum | None = None
    tables: Estimates | None = None
    population: Population | None = None

    @property
    def estimates(self) -> Estimates | None:
        """All of the estimates together."""
        found = [one for one in (self.spectrum and self.spectrum.estimates, self.tables) if one]
        return merge(found) if len(found) > 1 else next(iter(found), None)


def read_sources(files: Files, epidemic: Epidemic) -> HivSources:
    """The files under `hiv`, and the UN's tables if `demography` names their folder."""
    paths = [files.path(name, "epidemic.hiv") for name in epidemic.hiv]
    projections = [path for path in paths if path.suffix.lower() == ".pjnz"]
    if len(projections) > 1:
        raise InputError(
            f"epidemic.hiv: {projections[0].name} and {projections[1].name} are both Spectrum's. Keep one."
        )
    spectrum = read_spectrum(projections[0]) if projections else None
    country = iso3(files.study.country) if files.study.country else None
    if spectrum:
        if country and spectrum.country and country != spectrum.country:
            raise InputError(f"{projections[0]} is for {spectrum.country}, but the country is {country}. Correct one.")
        country = country or spectrum.country or None
    others = [path for path in paths if path not in projections]
    tables = read_estimates(others, country) if others else None
    files.readings += tables.notes if tables else ()
    files.warnings += tables.warnings if tables else ()
    population = _un_tables(files, epidemic, country or (tables.country if tables else None))
    return HivSources(spectrum, tables, population)


def _un_tables(files: Files, epidemic: Epidemic, country: str | None) -> Population | None:
    source = epidemic.demography
    if not isinstance(source, str) or source in bundled_names("demography"):
        return None
    folder = files.study.locate(source)
    if not folder.is_dir():
        raise InputError(
            f"epidemic.demography: there is no folder {folder}. Give the folder of the UN's population tables, or a "
            f"bundled demography: {', '.join(bundled_names('demography'))}."
        )
    if not country:
        raise InputError("epidemic.demography: the UN's tables hold many countries. Set country, or give --country.")
    population = read_population(folder, country)
    tables = (population.people, population.mortality, population.fertility, population.migration, population.sex_ratio)
    files.record(source, "".join(table.to_csv() for table in tables).encode())
    files.readings += population.notes
    return population


def demography_of(files: Files, epidemic: Epidemic, sources: HivSources) -> epi.Demography:
    """The base year's people and their HIV-free vital rates."""
    year = files.study.years[0]
    if sources.population:
        demography, note = hiv_free_demography(sources.population, year)
        files.notes.append(note)
        note_nearest_census(files, sources.population.people["year"], sources.population.source)
        return demography
    if epidemic.demography is not None:
        return read_demography(files, epidemic.demography)
    if sources.spectrum:
        vital = sources.spectrum.vital
        note_nearest_census(files, (vital.first, vital.people.last), vital.source)
        return sources.spectrum.demography(year)
    raise InputError(
        "epidemic.demography: these HIV estimates come with no population. Give the folder of the UN's population "
        "tables here, or as --demography."
    )


def with_usual_demography(
    hiv: Sequence[Path], country: str | None, demography: Path | None
) -> tuple[StudySettings, HivSources]:
    """A bare study of some HIV files, and what they say. Botswana needs no population tables, as it is bundled."""
    epidemic = {
        "engine": "national",
        "hiv": [path.absolute() for path in hiv],
        "demography": demography and demography.absolute(),
    }
    study = StudySettings(
        years=(2000, 2000), country=country, sam={"source": "botswana-1993"}, epidemic=epidemic, path=Path("hiv")
    )
    assert study.epidemic is not None
    sources = read_sources(Files(study), study.epidemic)
    if not (demography or sources.spectrum) and sources.estimates and sources.estimates.country == "BWA":
        study = study.changed({"epidemic.demography": "botswana", "baseline.series": "botswana"})
    return study, sources
