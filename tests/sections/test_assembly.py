"""Sections are assembled as the kernel does, and measures on them add up. Figures were worked out apart."""

import math
import random

import pytest
from outlook.years_ahead import held, nation, outlook, vetted
from sections.region import DATED, REGION

from dijkring.errors import InputError
from dijkring.measures.sections import joint_factor
from dijkring.risk import assemble_sections


def test_the_three_rules():
    probabilities, mechanisms = [0.1, 0.2, 0.05, 0.01, 0.12], ["a", "a", "b", "b", "c"]
    assert assemble_sections(probabilities) == pytest.approx(1 - 0.9 * 0.8 * 0.95 * 0.99 * 0.88)
    with_n = assemble_sections(probabilities, mechanisms, length_effect={"b": 3})
    assert with_n == pytest.approx(1 - 0.9 * 0.8 * 0.85 * 0.88)
    highest = assemble_sections(probabilities, mechanisms, length_effect={"b": 3}, correlated=["b", "c"])
    assert highest == pytest.approx(1 - 0.9 * 0.8 * 0.85)
    assert assemble_sections([0.6], ["a"], length_effect={"a": 2}) == 1
    assert assemble_sections([1e-20, 2e-20]) == pytest.approx(3e-20, rel=1e-12, abs=0)


@pytest.mark.parametrize("arguments", [([],), ([1.5],), ([math.nan],), ([0.1, 0.2], ["a"])])
def test_bad_arguments(arguments):
    with pytest.raises(ValueError, match="probability"):
        assemble_sections(*arguments)


@pytest.mark.parametrize(
    ("place", "projects", "probability"),
    [
        ("16-1", [], 1.161571e-3),
        ("16-1", ["piping screens"], 3.659793e-4),
        ("16-1", ["berm"], 8.648272e-4),
        ("16-1", ["piping screens", "berm"], 6.899891e-5),
        ("43-6", [], 5.0139e-3),
        ("43-6", ["east"], 2.02994e-3),
        ("43-6", ["middle"], 3.02991e-3),
        ("43-6", ["east", "middle"], 3.99995e-5),
    ],
)
def test_the_region(place, projects, probability):
    rings, in_force = held(*REGION, DATED)
    measures = {measure.name: measure for measure in rings.measures_in(in_force.table("measures"))}
    changes = [rings.sections[place].change_by(*measures[f"Invented {name}"].parts) for name in projects]
    present = rings.trajectories["flood_probability"][place]
    assert present * joint_factor(changes) == pytest.approx(probability, rel=2e-6)


def test_the_outlook_of_the_region():
    assert nation(outlook(*REGION, DATED))["total_risk"][2050] == pytest.approx(40.75702, rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_projects_give_what_delivering_their_sections_gives(seed):
    rng = random.Random(seed)
    rows = {
        (f"V{number}", name): 10 ** rng.uniform(-5, -2) for number in range(4) for name in ("STPH", "GEKB")
    }
    after, projects = dict(rows), ["measure,ring_id,section,mechanism,probability_factor,ready_year"]
    for number in range(3):
        section, mechanism, factor = f"V{rng.randrange(4)}", rng.choice(["", "STPH", "GEKB"]), rng.random()
        projects.append(f"work {number}0,16-1,{section},{mechanism},{factor},2030")
        after |= {
            key: value * factor for key, value in after.items() if key in [(section, mechanism or key[1])]
        }

    def table(probabilities):
        lines = [
            f"16-1,{a},{b},{value},{2 if b == 'GEKB' else ''}" for (a, b), value in probabilities.items()
        ]
        return "\n".join(["trajectory_id,section,mechanism,failure_probability,length_effect", *lines])

    planned = nation(outlook(*REGION[:2], table(rows), "\n".join(projects)))
    built = nation(outlook(*REGION[:2], table(after)))
    assert planned["total_risk"][2030] == pytest.approx(built["total_risk"][2030], rel=1e-9)


def test_a_section_that_is_not_in_force_names_the_nearest():
    with pytest.raises(InputError, match=r"row 2, column section: .*'Mdiden'.*'Midden'"):
        held(*REGION, "measure,ring_id,section,probability_factor\nberm,43-6,Mdiden,0.1")


def test_factors_on_a_whole_trajectory_multiply_with_a_warning():
    projects = "measure,ring_id,probability_factor,ready_year\neast,15-1,0.1,2030\nwest,15-1,0.1,2035"
    assert "multiply" in vetted(*REGION, projects)[2]
    assert "multiply" not in vetted(*REGION, DATED)[2]
