"""Epidemic engines, programmes and fitting."""
