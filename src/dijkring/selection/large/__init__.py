"""A good set and a proven bound, for tables of measures that are too large for the exact search.

The total risk E + kσ is no sum over the places, but any weighted sum of E(N) and σ²(N) is. Such a sum is
called a score here, and its weights are scaled so that a score of 1 is what is aimed at.

`planner`            Start here. It chooses the weights, and puts the answers together.
`place_factors`      Each option as two factors on each place, and what a place adds to the risk.
`linear_programme`   HiGHS buys fractions of options, which gives the bound. It uses `listed_sets`.
`rounding`           Whole options from those fractions, improved one move at a time.
"""
