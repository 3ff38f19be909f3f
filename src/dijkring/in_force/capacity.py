"""Checks that the rings and measures in force fit the settings and the limits on size."""

from dijkring.in_force.replay import InForce
from dijkring.messages import Message, Text
from dijkring.schemas.kinds import measures
from dijkring.settings.model import Settings

# With dependence, memory grows with the square of the rings; the ensemble has some twenty full arrays.
MOST_RINGS = 6_000
MOST_RING_SAMPLES = 25_000_000
# Rows of measures, with one for every ring counted for each ring.
MOST_MEASURES_ON_RINGS = 100_000


def overpopulation(in_force: InForce, settings: Settings) -> Text | None:
    """Returns a message if the rings hold more people than the norm is shared among, and else None."""
    counted = sum(in_force.inventory_of(ring).get("inhabitants", 0) for ring in in_force.ring_ids())
    if settings.protected_population and counted > settings.protected_population:
        return Message("in_force.overpopulated", counted=counted)
    return None


def overload(rings: int, settings: Settings) -> Text | None:
    """Returns a message if a run with this many rings would not fit in a laptop's memory, and else None."""
    samples = max(settings.uncertainty.samples, settings.uncertainty.curve_samples)
    if rings > MOST_RINGS:
        return Message("in_force.too_many_rings", rings=rings, most_rings=MOST_RINGS)
    if rings * samples > MOST_RING_SAMPLES:
        fitting = _power_of_two_up_to(MOST_RING_SAMPLES // rings)
        return Message(
            "in_force.too_many_samples",
            rings=rings,
            samples=samples,
            most_ring_samples=MOST_RING_SAMPLES,
            fitting=fitting,
        )
    return None


def _power_of_two_up_to(number: int) -> int:
    return 2 ** (number.bit_length() - 1)


def _size_of_measures(in_force: InForce) -> tuple[int, int]:
    """Returns the number of rows of measures, and that number if a nationwide row counts once per ring."""
    tables = [held.rows for held in in_force.rows["measures"].values()]
    rows = sum(len(table) for table in tables)
    nationwide = sum(table["ring_id"].hasnans for table in tables)
    return rows, rows + nationwide * (len(in_force.ring_ids()) - 1)


def too_many_measures(before: InForce, after: InForce) -> Text | None:
    """Returns a message if deliveries take the measures past a limit on size, and else None.

    What is there already may stay.
    """
    rows, on_rings = _size_of_measures(after)
    advice = Message("in_force.leave_measures_out")
    if rows > measures.MOST_ROWS and rows > _size_of_measures(before)[0]:
        return Message("in_force.too_many_measures", rows=rows, most_rows=measures.MOST_ROWS, advice=advice)
    if on_rings > MOST_MEASURES_ON_RINGS and on_rings > _size_of_measures(before)[1]:
        return Message(
            "in_force.too_many_measures_on_rings",
            on_rings=on_rings,
            most_measures_on_rings=MOST_MEASURES_ON_RINGS,
            advice=advice,
        )
    return None
