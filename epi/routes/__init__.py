"""The routes engine: HIV by route of transmission (Team 787, 2006)."""

from epi.routes.countries import country_engine
from epi.routes.engine import RoutesEngine
from epi.routes.experiments import findings
from epi.routes.parameters import country_names

__all__ = ["RoutesEngine", "country_engine", "country_names", "findings"]
