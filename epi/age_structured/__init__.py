"""The age-structured model of Almeder, Feichtinger, Sanderson and Veliov (2004)."""

from epi.age_structured.calibration import paper_engine
from epi.age_structured.controls import Controls, Objective, best_controls, run_controls
from epi.age_structured.engine import AgeStructuredEngine
from epi.age_structured.experiments import findings

__all__ = ["AgeStructuredEngine", "Controls", "Objective", "best_controls", "findings", "paper_engine", "run_controls"]
