"""Where HIV is most critical ("Managing the HIV/AIDS Pandemic", models A and B)."""

from epi.criticality.experiments import findings
from epi.criticality.formulas import adjusted_life_expectancy, cohort_life_expectancy, project_cases
from epi.criticality.ranking import Ranking, rank

__all__ = ["Ranking", "adjusted_life_expectancy", "cohort_life_expectancy", "findings", "project_cases", "rank"]
