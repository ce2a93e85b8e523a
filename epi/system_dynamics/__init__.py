"""The system-dynamics engine: HIV with feedback through income and health (Lauwers et al., 2008)."""

from epi.system_dynamics.calibration import paper_engine
from epi.system_dynamics.engine import SystemDynamicsEngine
from epi.system_dynamics.experiments import findings

__all__ = ["SystemDynamicsEngine", "findings", "paper_engine"]
