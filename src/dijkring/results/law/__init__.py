"""The trajectories against their legal limits, and the risk once those are met."""
