"""Plain NumPy and SciPy versions of the published algorithms: the oracles and the baselines."""
