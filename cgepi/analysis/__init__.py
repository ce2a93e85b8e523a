"""Policy analysis: value for money, the best use of a budget, and comparisons."""
