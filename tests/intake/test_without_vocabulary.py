"""The intake's rules hold for words that it has never seen, in every header of every kind."""

import functools
import random
import string

import pandas as pd
import pytest
from driving import answers_in, read

from dijkring.errors import InputError
from dijkring.schemas.kinds import KINDS
from dijkring.settings.answers import Answers

# Invented.
CLEAN = {
    "inventory": "ring_id,inhabitants,f_exp,f_e,f_d,flood_probability\n"
    "17,420000,0.4,0.15,0.007,0.0002\n22,110000,0.9,0.12,0.012,0.0005",
    "scenarios": "ring_id,scenario,scenario_probability,fatalities,damage_meur\n"
    "17,West,0.0002,300,4000\n17,East,0.0001,70,900\n22,North,0.0004,150,2500",
    "fn_points": "ring_id,fatalities,exceedance_probability\n17,10,0.0005\n17,300,0.0001\n22,40,0.0003",
    "breaches": "trajectory,location,return_period,fatalities,damage_meur\n"
    "16-1,Sluice,1000,120,3000\n16-1,Sluice,10000,400,5500\n16-2,Mill,1000,60,800",
    "trajectories": "trajectory,flood_probability\n16-1,0.003\n16-2,0.0008\n43-1,0.0004",
    "sections": "trajectory,section,mechanism,failure_probability\n"
    "16-1,East,STPH,0.003\n16-1,East,STBI,0.0008\n16-1,West,STPH,0.0004",
    "measures": "measure,ring_id,probability_factor,fatalities_factor,cost_meur\n"
    "Berm,17,0.2,0.9,240\nShelter,22,0.5,0.7,35",
    "costs": "ring_id,fixed_cost_meur,cost_per_cm_meur,alpha_per_cm,damage_meur,base_probability\n"
    "16,400,2.5,0.057,9000,0.0011\n15,150,1.4,0.05,7000,0.0014",
    "activities": "activity,places,probability,deaths,beta\nTunnels,20,0.001,8,0.1\nHarbour,3,0.0002,40,0.2",
    "works": "ring_id,work,cost_meur,probability_reduction\n24,Berm,3.2,0.0006\n24,Screen,7.85,0.0003",
}
# The columns that those lack.
WITH_OTHER_COLUMNS = [
    ("projections", "ring_id,trajectory,year,flood_probability\n16,16-1,2050,0.003\n16,16-1,2100,0.008"),
    ("measures", "measure,ring_id,flood_probability,design_year\nBerm,17,0.0001,2075\nWall,22,0.0002,2080"),
    ("areas", "area,trajectory,ring_id\nNorth,16-1,\nNorth,,22\nSouth,43-1,"),
    (
        "inventory",
        "ring_id,mean_fatalities,damage_meur,flood_probability\n17,900,4000,0.0002\n22,350,2500,0.0005",
    ),
    (
        "trajectories",
        "trajectory,flood_probability,local_mortality,area\n16-1,0.003,0.012,North\n16-2,0.0008,0.03,South",
    ),
    (
        "sections",
        "ring_id,trajectory,section,mechanism,failure_probability,length_km,length_effect,correlated\n"
        "16,16-1,East,GEKB,0.003,7.5,2,yes\n16,16-1,West,HTKW,0.0004,7.6,3,no",
    ),
    (
        "measures",
        "measure,ring_id,section,mechanism,probability_factor\nBerm,17,East,STBI,0.2\nScreen,22,West,STPH,0.5",
    ),
    (
        "measures",
        "measure,ring_id,probability_factor,start_year,ready_year,duration_years\n"
        "Berm,17,0.2,2027,2031,4\nWall,22,0.5,2030,2037,7",
    ),
    (
        "trajectories",
        "trajectory,flood_probability,probability_growth,fatalities_growth\n16-1,0.003,0.012,0.002",
    ),
    ("inventory", "ring_id,f_e,probability_growth,fatalities_growth\n17,0.4,0.012,0.002\n22,0.5,0.02,0.003"),
    (
        "inventory",
        "ring_id,name,mean_fatalities,flood_probability,hazard_group,probability_error_factor,"
        "fatalities_error_factor\n17,IJsselmonde,900,0.0002,tidal,3,2.5\n22,Dordrecht,350,0.0005,tidal,4,1.5",
    ),
    (
        "breaches",
        "ring_id,location,scenario,flood_type,x,y,return_period,fatalities,f_e,affected\n"
        "22,Kil,s1,B,105560,418760,2000,35,0.3,9000\n22,North,s2,B,105540,425460,20000,780,0.2,41000",
    ),
    (
        "breaches",
        "trajectory,location,return_period,conditional_probability,fatalities\n"
        "16-1,Sluice,1000,0.7,120\n16-1,Mill,1000,0.3,60",
    ),
    ("trajectories", "trajectory,flood_probability,f_e\n16-1,0.003,0.4\n16-2,0.0008,0.55"),
    (
        "measures",
        "measure,ring_id,f_exp,f_e,f_d,alternative\nRoad,17,0.5,0.7,0.005,east\nMound,17,0.6,0.8,0.004,east",
    ),
    (
        "measures",
        "measure,ring_id,probability_before,flood_probability,f_e_change,cost_meur,yearly_cost_meur,"
        "lifetime_years\nBerm,17,0.00025,0.0001,0.1,240,1.5,50\nWall,22,0.0005,0.0002,0.05,35,0.4,80",
    ),
    (
        "costs",
        "ring_id,cost_growth_per_cm,water_rise_cm_per_year,damage_growth_per_cm,damage_meur\n"
        "16,0.01,0.76,0.002,9000\n15,0.008,0.7,0.003,7000",
    ),
    (
        "works",
        "ring_id,work,section,description,cost_meur,probability_before,probability_after\n"
        "24,W1,North,A wide berm,3.2,0.0006,0.0001\n24,W2,South,A deep screen,7.85,0.0003,0.00005",
    ),
    (
        "activities",
        "activity,activity_group,places,toll,deaths,deaths_sd,deaths_max,beta,death_probability,population\n"
        "Tunnels,transport,20,lognormal,8,12,,0.1,0.3,9000000\nHarbour,transport,3,pareto,40,,900,0.2,0.1,9000000",
    ),
    (
        "activities",
        "activity,places,deaths,beta,money_unit,damage,value_of_life,cost_per_m,fixed_cost,level_location_m,"
        "level_scale_m,height_m,net_discount_rate\nPolder,4,50,0.1,crowns,9e7,2e6,5e6,8e6,1.9,0.3,3.2,0.02",
    ),
]
TABLES = [*CLEAN.items(), *WITH_OTHER_COLUMNS]
HEADERS = [
    pytest.param(kind, text, header, id=f"{kind}-{header}")
    for kind, text in TABLES
    for header in text.split("\n")[0].split(",")
]


read_once = functools.cache(read)


def unknown_word(seed):
    return "q" + "".join(random.Random(seed).choices(string.ascii_lowercase, k=7))


def is_restored(text, clean, header, answers, rounds):
    """By the choices that a person at the terminal has, for a question or for a line of the reading."""
    try:
        delivery = read(text, **answers.given())
    except InputError as question:
        findings = [*question.problems, *(line for reading in question.readings for line in reading.lines)]
    else:
        if delivery.kind == clean.kind and delivery.table.equals(clean.table):
            return True
        findings = delivery.reading.lines
    choices = [choice for finding in findings for choice in (*finding.choices, *finding.other_choices)]
    wanted = {header, clean.kind, "trajectory"} if header == "trajectory_id" else {header, clean.kind}
    fitting = [choice for choice in choices if wanted & {answer.value for answer in choice.answers}]
    return rounds > 0 and any(
        is_restored(text, clean, header, answers.then(answers_in(choice)), rounds - 1)
        for choice in dict.fromkeys(fitting)
    )


@pytest.mark.parametrize("kind", KINDS)
def test_the_tables_have_every_column_that_a_file_can_give(kind):
    given = {name for own, text in TABLES if own == kind for name in read(text).headers}
    assert set(KINDS[kind].columns) - given <= {"placement", "evacuation"}


@pytest.mark.parametrize(("kind", "text", "header"), HEADERS)
def test_an_unknown_header_changes_nothing_or_two_choices_restore_it(kind, text, header):
    first, _, rows = text.partition("\n")
    renamed = [unknown_word(kind + header) if name == header else name for name in first.split(",")]
    clean = read_once(text)
    assert clean.kind == kind
    assert is_restored(",".join(renamed) + "\n" + rows, clean, header, Answers(accept=True), rounds=2)


@pytest.mark.parametrize("kind", CLEAN)
@pytest.mark.parametrize("labels", [("first", "second"), (1, 2), (0.5, 1.5)])
def test_rows_repeated_with_other_figures_never_go_in_without_a_word(kind, labels):
    first, *rows = [line.split(",") for line in CLEAN[kind].split("\n")]
    table, word = pd.DataFrame(rows, columns=first), unknown_word(kind)
    other = table.assign(**{first[-1]: table[first[-1]].astype(float) / 2})
    both = pd.concat([table.assign(**{word: labels[0]}), other.assign(**{word: labels[1]})])
    with pytest.raises(InputError, match=f'--only "{word}={labels[0]}"'):
        read(both.to_csv(index=False))
