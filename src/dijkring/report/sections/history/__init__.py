"""The section that shows the figures over the runs, and what moved them."""
