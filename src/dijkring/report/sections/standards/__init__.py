"""The section with the three criteria, the cost-benefit standard, and works on dike sections."""
