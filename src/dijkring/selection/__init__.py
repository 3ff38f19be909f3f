"""Which measures to buy, as pure functions. docs/programmes.md explains the method.

Options are grouped into `decisions`. Each ring is a layer of a `graph` in which every path is an allowed
set, with `moments` that add up along it. `search` walks that graph under the `bounds` of a Lagrangian
relaxation, and the `planner` checks what it finds on the rings themselves.
"""
