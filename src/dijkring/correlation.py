"""The correlations that can be computed. Apart from `risk`, so that the settings load without SciPy."""

# Closer to 1 the quadrature needs too many nodes; 1 itself has a closed form.
HIGHEST_BELOW_ONE = 0.9999


def check_correlation(correlation: float) -> float:
    if not (0 <= correlation <= HIGHEST_BELOW_ONE or correlation == 1):
        raise ValueError(f"a correlation lies between 0 and {HIGHEST_BELOW_ONE}, or is 1; got {correlation}")
    return correlation
