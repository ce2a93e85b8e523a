"""Uncertainty: many runs of a study, with its inputs drawn at random."""
