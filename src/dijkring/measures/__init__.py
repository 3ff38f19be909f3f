"""What a measure is and does, as pure functions.

A `Measure` is what the user delivers: a name, and a `Part` for each row. Worked out on the rings in force it
becomes an `Option`, which has a price, an `Effect` on each place that it reaches, and exclusions. A place
is a ring or a trajectory. A project is a measure that has years.

`measure`      The measure and its parts, read from the rows of a table.
`years`        When a part is built, and from when it counts.
`price`        What it costs, in all and in each year.
`places`       Where it applies.
`sections`     What it does to the dike sections of a place.
`effects`      What it does there.
`exclusions`   Which measures cannot be taken together.
`options`      All of that for one measure, or why it cannot be bought.
`heightening`  The measures that follow from a ring's cost data.
`deadly_loads` Why a safer dike can leave C unchanged.
`law`          What it does for a trajectory's legal limit.
`ring_path`    A ring through the years, as its projects get ready.
"""
