"""Where HIV is most critical ("Managing the HIV/AIDS Pandemic", models A and B)."""

from epi.criticality.experiments import findings
from epi.criticality.formulas import project_cases
from epi.criticality.ranking import rank

__all__ = ["findings", "project_cases", "rank"]
