"""The cost-benefit standards, and the advice under the three criteria."""
