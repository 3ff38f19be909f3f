"""Columns that many tables share."""

from typing import Any

from dijkring.schemas.table import Table, amount, column


class OfRing(Table):
    ring_id: str = column("Dike ring, such as 17, 13a or 16-1")


def deaths(meaning: str, *, optional: bool = False) -> Any:
    return column(meaning, "deaths", optional=optional, ge=0, le=1e8)


def meur(meaning: str) -> Any:
    return column(meaning, "M€", optional=True, ge=0, le=1e7)


def ring_id() -> Any:
    return column("Dike ring")


def ring_name() -> Any:
    return column("Name of the ring")


def beta() -> Any:
    return column("Policy factor β", "factor", gt=0)


def correlation() -> Any:
    return column("Correlation ρ within a hazard group; 0 is the headline", "fraction", ge=0, le=1)


def allocation() -> Any:
    return column("How the national norm is shared: equal or inhabitants", isin=["equal", "inhabitants"])


def discount_rate() -> Any:
    return column("Discount rate δ", "per year", gt=0)


def toll() -> Any:
    return amount("Toll n", "deaths")


def c_value(meaning: str, *, optional: bool = False) -> Any:
    return amount(meaning, "deaths² per year", optional=optional)


def yearly_deaths(meaning: str, *, optional: bool = False) -> Any:
    return amount(meaning, "deaths per year", optional=optional)


def yearly_damage(meaning: str = "Expected damage") -> Any:
    return amount(f"{meaning}; empty if not known", "M€ per year", optional=True)


def yearly_affected(meaning: str = "Expected people in flooded areas") -> Any:
    return amount(f"{meaning}; empty if not known", "people per year", optional=True)


def lacks_rows(figure: str) -> Any:
    return column(f"Whether some of its floods have no {figure}, so that the sum is too low", optional=True)


def index_share(meaning: str = "Its share of the national total risk, at ρ = 0") -> Any:
    return column(meaning, "fraction", optional=True)


def risk_index(meaning: str, *, optional: bool = False) -> Any:
    """Returns a column for total risk, with the unit "risk index".

    Total risk has the dimension of deaths per year, but would be misquoted under that unit.
    """
    return amount(meaning, "risk index", optional=optional)


def dike_factor(meaning: str) -> Any:
    return amount(
        f"{meaning}, as a factor on the present probability; with breach rows, on that of each trajectory",
        "factor",
        optional=True,
    )


def measure_warning() -> Any:
    return column("Where the measure would take an evacuation past 100% or below 0%", optional=True)


def note() -> Any:
    return column("Why a figure is empty, or what it rests on", optional=True)


def codes_of(name: str) -> Any:
    return column(f"The same as {name}, as a JSON list of codes with their figures", optional=True)


def growth(of_what: str, otherwise: str) -> Any:
    """Returns an optional column for a growth per year, as a fraction between −0.1 and 0.1.

    A tenth or more is far likelier to be a percentage without its sign.
    """
    meaning = f"Assumed yearly growth of {of_what}, for the outlook; else {otherwise}"
    return column(meaning, "fraction per year", optional=True, gt=-0.1, lt=0.1)


def year(meaning: str, *, optional: bool = False) -> Any:
    return column(meaning, "year", optional=optional, ge=1900, le=2300)
