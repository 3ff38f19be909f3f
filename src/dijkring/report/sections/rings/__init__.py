"""The section with the ranking of the rings, their FN curves, and what each needs."""
