"""An epidemic among individuals ("Managing the HIV/AIDS Pandemic", models C to F)."""

from epi.agents.engine import AgentEngine
from epi.agents.experiments import findings, paper_engine
from epi.agents.intervals import replicates

__all__ = ["AgentEngine", "findings", "paper_engine", "replicates"]
