"""The section on measures: dikes beside consequences, and then what to buy."""
