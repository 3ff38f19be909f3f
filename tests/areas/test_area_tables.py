"""Tables of areas, and the columns that name areas beside trajectories."""

import pytest
from driving import read
from outlook.years_ahead import vetted
from sections.region import REGION

from dijkring.errors import InputError
from dijkring.in_force.rules.areas import members_by_area
from dijkring.registers.trajectory_register import trajectory_ids
from dijkring.registers.water_boards import water_boards


def changed_areas(*tables):
    _, in_force, notes = vetted(*REGION, *tables)
    members = members_by_area(in_force)
    return {
        name: set(ids) for name, ids in members.items() if set(ids) != set(water_boards().get(name, []))
    }, notes


def test_the_bundled_boards():
    listed = [key for ids in water_boards().values() for key in ids]
    assert (len(water_boards()), set(listed) <= trajectory_ids()) == (19, True)
    assert len({key for key in listed if listed.count(key) > 1}) == 8


@pytest.mark.parametrize(
    ("table", "areas"),
    [
        (
            "area,trajectory_id\nNoord,16-1\nnoord,16-2\nZuid,43-6",
            {"Noord": {"16-1", "16-2"}, "Zuid": {"43-6"}},
        ),
        ("area,ring_id\nNoord,16\nNoord,15-1", {"Noord": {"16", "15-1"}}),
        ("Gebied;Dijktraject\nA;16-1, 16-2\nB;43-1", {"A": {"16-1", "16-2"}, "B": {"43-1"}}),
        ("Dijkring;Provincie\nAlblasserwaard;Zuid-Holland", {"Zuid-Holland": {"16"}}),
        ("Traject;Provincie\n54-1;Limburg", {"Provincie Limburg": {"54-1"}}),
        (
            "Traject;Beheerder;Provincie\n16-1;RWS;Utrecht\n15-1;;Utrecht",
            {"RWS": {"16-1"}, "Utrecht": {"16-1", "15-1"}},
        ),
        (
            "Traject;Kans;Beheerder;Provincie\n16-2;1/2000;RWS;Utrecht\n15-1;1/300;onbekend;",
            {"RWS": {"16-2"}, "Utrecht": {"16-2"}},
        ),
    ],
)
def test_the_ways_to_name_an_area(table, areas):
    assert changed_areas(table)[0] == areas


def test_a_table_of_areas_replaces_a_board_and_says_what_it_loses():
    areas, notes = changed_areas("Traject;Beheerder\n15-1;Hoogheemraadschap De Stichtse Rijnlanden")
    assert areas == {"De Stichtse Rijnlanden": {"15-1"}}
    assert "warning: area 'De Stichtse Rijnlanden': this replaces the area, which no longer has 44-1" in notes


def test_an_update_of_some_trajectories_leaves_a_board_its_others():
    areas, _ = changed_areas(
        "Traject;Kans;Beheerder\n16-2;1/2000;Rivierenland\n15-1;1/300;Rivierenland\n16-3;1/300;RWS"
    )
    assert areas == {"Rivierenland": {*water_boards()["Rivierenland"], "15-1"} - {"16-3"}, "RWS": {"16-3"}}


def test_another_spelling_replaces_the_same_area():
    assert changed_areas("area,ring_id\nSúdwest,6", "area,ring_id\nSUDWEST,7")[0] == {"SUDWEST": {"7"}}


def test_an_unknown_place_is_refused():
    with pytest.raises(InputError, match="row 3, column trajectory_id: '16-9' is no trajectory"):
        changed_areas("area,trajectory_id\nNoord,16-1\nNoord,16-9")


def test_a_row_without_its_area_is_a_question():
    table = "Beheerder;Traject\nNoord;16-1\n;16-2\nZuid;43-6"
    with pytest.raises(InputError, match="no area in row 3"):
        read(table)
    assert list(read(table, fill_down=["Beheerder"]).table["area"]) == ["Noord", "Noord", "Zuid"]


def test_a_mortality_beside_trajectories_is_the_local_one():
    rings, _, notes = vetted(*REGION, "Traject;Overstromingskans;Mortaliteit\n16-2;1/300;0,0119")
    assert list(rings.trajectories.loc["16-2", ["flood_probability", "local_mortality"]]) == [1 / 300, 0.0119]
    assert "decisive neighbourhood" in notes


@pytest.mark.parametrize(
    ("header", "damages"), [("Schade (mld €)", [12_000]), ("Schade", []), ("Schade (mln €/jaar)", [])]
)
def test_an_inventory_takes_only_a_damage_of_one_flood_with_its_unit(header, damages):
    table = f"Dijkring;Overstromingskans;Gemiddeld aantal slachtoffers;{header}\n17;1/1000;100;12"
    assert read(table, accept=True).table["damage_meur"].dropna().tolist() == damages


def test_damage_alone_goes_to_rings_without_cost_data():
    rings, *_ = vetted(
        "ring_id,flood_probability,mean_fatalities\n17,0.001,100", "ring_id,damage_meur\n17,5000"
    )
    assert rings.losses["damage_meur"][0].model.expected == 5


def test_an_empty_cell_takes_a_trajectory_out_of_no_board():
    table = "Traject;Kans;Beheerder;Provincie\n16-2;1/300;Rivierenland;Utrecht\n16-3;1/300;-;Utrecht"
    assert changed_areas(table)[0] == {"Utrecht": {"16-2", "16-3"}}
