"""The system-dynamics engine: HIV with feedback through income and health (Lauwers et al., 2008)."""

from epi.system_dynamics.calibration import paper_engine
from epi.system_dynamics.engine import SystemDynamicsEngine
from epi.system_dynamics.experiments import findings
from epi.system_dynamics.parameters import SystemDynamicsParameters

__all__ = ["SystemDynamicsEngine", "SystemDynamicsParameters", "findings", "paper_engine"]
