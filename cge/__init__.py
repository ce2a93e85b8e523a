"""A recursive-dynamic computable general equilibrium model."""
