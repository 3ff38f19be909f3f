"""The section that holds the trajectories against their legal norms, and says whether those are enough."""
