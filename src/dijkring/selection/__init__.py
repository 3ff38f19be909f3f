"""Which measures to buy and when, as pure functions. docs/reference/programmes.md describes it for users.

`problem`   The rings, and the options that can be bought.
`effort`    The work that each step may do.
`planner`   Start here. It hands a problem to one of the next two.
`exact`     The search that proves the best set, for tables of the usual size.
`large`     A bound and a good set from HiGHS, for the tables beyond that.
`outcome`   What both give.
`timing`    The order of work.

`pareto` and `section_options` are tools for the others.

Rings, options and decisions go by their number, which is their index in a list. Costs are in whole euros,
unless a name ends in `_meur`. The axes of an array are written as [row, column].
"""
