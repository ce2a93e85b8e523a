"""An epidemic among individuals ("Managing the HIV/AIDS Pandemic", models C to F)."""

from epi.agents.engine import AgentEngine
from epi.agents.experiments import findings, paper_engine
from epi.agents.funding import Funding
from epi.agents.intervals import replicates
from epi.agents.parameters import AgentParameters

__all__ = ["AgentEngine", "AgentParameters", "Funding", "findings", "paper_engine", "replicates"]
