"""The two-risk-group model of Dixon, McDonald and Roberts (2004), with the developments that they call for."""

from epi.risk_group.engine import RiskGroupEngine
from epi.risk_group.experiments import findings

__all__ = ["RiskGroupEngine", "findings"]
