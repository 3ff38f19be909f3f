"""What is worked out when a command asks for it. Nothing here is stored.

`whatif`         One ring or trajectory changed, for `dijkring whatif`.
`work_order`     The order of work, for `dijkring programme --budget-per-year`.
`read_back`      What the rows of a file do, for `dijkring check`.
`consequences`   What the file would do to the figures, for `dijkring check`.
`by_delivery`    Which deliveries moved the national figures, for `dijkring diff` and the briefing.
`by_place`       Which rings and trajectories did.
`attribution`    Why a ring's C moved, for `dijkring diff`.
"""
