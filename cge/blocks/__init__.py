"""The model's economic blocks. Each has `calibrate`, which reads the base year, and `build`, which adds equations.

Prices and quantities are indices that are 1 in the base year, so a money flow is its base value times a price times a
quantity, and every CES function is in calibrated share form.
"""
