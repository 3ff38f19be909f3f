"""The order of work: which measures to build and when, for the fewest expected deaths on a yearly budget.

It is a time-indexed mixed-integer programme. Each measure has a binary "ready by this year" for each year,
and each place has a share for every set of measures on it. `deaths` gives the deaths, `milp` the
programme for HiGHS, and `best_ratio` the usual rule of thumb. Years count from the base year.
"""
