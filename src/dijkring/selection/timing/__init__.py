"""The order of work: which measures to build and when, on a yearly budget.

The goal is the fewest expected deaths, or first the most km within the legal limit. It is a time-indexed
mixed-integer programme: each option has a binary "ready by this year", and each place a share for every set
of options on it. The year in which an option is ready counts from the base year.

`planner`      Start here. It takes the best of the orders that the others give.
`deaths`       The expected deaths at each place, for any set of options.
`law`          The sets of options that bring each trajectory within its limit.
`best_ratio`   The order of return, which is the usual rule of thumb.
`calendar`     Fits options into the budgets, one after the other.
`milp`         The programme for HiGHS, built with `model`.
"""
