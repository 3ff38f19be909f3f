"""Deliveries under settings with a base year, without a run."""

from pathlib import Path

from driving import read, said
from references import SAMPLES

from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.vetting import vet
from dijkring.results.collecting import checked
from dijkring.results.outlook.outlook_tables import outlook_tables
from dijkring.settings.model import Settings

DATED = SAMPLES / "projects-dated-invented.csv"
UNDATED = SAMPLES / "projects-undated-invented.csv"
RING_48 = SAMPLES / "breaches-invented.csv", SAMPLES / "trajectories-invented.csv"
GROWTH = {"base_year": 2025, "probability_growth": 0.01, "fatalities_growth": 0.002}


def vetted(*tables, **outlook):
    settings = Settings.model_validate({"outlook": GROWTH | outlook})
    deliveries = [read(table.read_bytes() if isinstance(table, Path) else table) for table in tables]
    in_force, entries = vet(InForce(), deliveries, 1, settings)
    return RingSet(in_force, settings), in_force, said(entries[-1].notes)


def held(*tables, **outlook):
    return vetted(*tables, **outlook)[:2]


def outlook(*tables, **settings):
    return checked(outlook_tables(*held(*tables, **settings)))


def nation(tables, with_projects=True):
    rows = tables["national_outlook"]
    return rows[rows["with_projects"] == with_projects].set_index("year")
