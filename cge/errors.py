"""The two ways in which the model can fail."""


class ModelError(ValueError):
    """The settings, or the SAM, cannot make a model. The message names the place, the cause and the remedy."""


class SolveError(RuntimeError):
    """No equilibrium was found. The message names the scenario, the year and the worst equations."""
