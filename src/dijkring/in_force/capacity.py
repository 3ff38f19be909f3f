"""What the settings allow of the rings in force."""

from dijkring.in_force.replay import InForce
from dijkring.schemas.kinds import inventory
from dijkring.settings import Settings

# With dependence, memory grows with the square of the rings; the ensemble has some twenty full arrays.
MOST_RINGS, MOST_RING_SAMPLES = 6_000, 25_000_000


def overpopulation(in_force: InForce, settings: Settings) -> str | None:
    """What is wrong, if the rings hold more people than the norm is shared among."""
    counted = sum(inventory.fields_of(in_force, ring).get("inhabitants", 0) for ring in in_force.ring_ids())
    if settings.protected_population and counted > settings.protected_population:
        return f"the rings have {counted:,.0f} inhabitants, more than protected_population in settings.toml"
    return None


def overload(rings: int, settings: Settings) -> str | None:
    """What is wrong, if a run with this many rings would not fit in a laptop's memory."""
    samples = max(settings.uncertainty.samples, settings.uncertainty.curve_samples)
    if rings > MOST_RINGS:
        return f"that makes {rings:,} rings; the limit is {MOST_RINGS:,}"
    if rings * samples > MOST_RING_SAMPLES:
        fitting = 1 << (MOST_RING_SAMPLES // rings).bit_length() - 1
        return (
            f"{rings:,} rings times {samples:,} samples is over the limit of {MOST_RING_SAMPLES:,}; "
            f"set samples and curve_samples in settings.toml to at most {fitting}"
        )
    return None
