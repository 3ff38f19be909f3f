"""Where the cells, or the kind of table, leave one reading. The figures are invented."""

import pytest
from intake.asking import delivered, holds, settled

from dijkring.errors import InputError

MEASURE = {"ring_id": ["16", "17"], "measure": ["Berm", "Wall"], "cost_meur": [40, 90]}
LOADS = {"location": ["Mill", "Mill"], "return_period": [1000, 10_000], "fatalities": [20, 90]}


def measures(name, effect="kansfactor", beside=("Waterschap", "WSRL", "WSHD")):
    return (
        f"{name};dijkring;{effect};kosten (mln euro);{beside[0]}\n"
        f"Berm;16;0,0001;40;{beside[1]}\nWall;17;0,0002;90;{beside[2]}"
    )


def breaches(location="locatie", load="terugkeertijd", loads=(1000, 10_000), beside=("", "", "")):
    return (
        f"traject;{location};{load};slachtoffers;{beside[0]}\n"
        f"16-1;Mill;{loads[0]};20;{beside[1]}\n16-1;Mill;{loads[1]};90;{beside[2]}"
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (measures("Maatregelpakket"), MEASURE),
        (measures("Omschrijving maatregel"), MEASURE),
        (measures("Qzx"), MEASURE),
        (measures("Qzx maatregel"), MEASURE),
        (measures("Project", "Faalkans na oplevering"), MEASURE | {"flood_probability": [1e-4, 2e-4]}),
        (measures("Maatregel", beside=("Raming", "actueel", "actueel")), MEASURE),
        (breaches("Naam bres"), LOADS),
        (breaches("Doorbraakpunt", "Terugkeertijd waterstand (jr)"), LOADS),
        (breaches(load="Frequentie belasting", loads=("1/1.000", "1/10.000")), LOADS),
        (breaches(load="Qzx", loads=("T1000", "T10000")), LOADS),
        (breaches(load="AEP (%)", loads=("0,1", "0,01")), LOADS),
        (breaches(beside=("Run", "R01", "R02")), LOADS),
        (breaches(beside=("Soort kering", "primair", "primair")), LOADS),
        (breaches().replace("slachtoffers", "Dodental"), LOADS),
        (measures("Qzx").replace("dijkring", "Betreft dijkring(en)"), MEASURE),
        ("ring;N;Kans op N of meer slachtoffers\n16;10;0,001\n16;100;0,0002", {"C": 2}),
        (
            "Dijkringgebied;Wat gaan we doen;Hoeveel keer veiliger;Kosten;Contact\n"
            "Walcheren;De boulevard versterken;4;€ 62 mln;Secretariaat",
            {"ring_id": ["29"], "probability_factor": [0.25], "cost_meur": [62]},
        ),
        ("traject;Trajectkans\n16-1;0,002", {"flood_probability": [2e-3]}),
        ("ring;kans (1 op ...)\n17;2000", {"P": 5e-4}),
        ("ring;kans (1 op ...)\n17;1/2000", {"P": 5e-4}),
        (
            "ring;werk;dijkvak;kosten (M€);faalkans vak voor;faalkans vak na\n7;W1;Urk;3;0,0004;0,0001",
            {"probability_before": [4e-4], "probability_after": [1e-4]},
        ),
        (
            "Dijkring 20, kans van de ring: 1/2.500\nscenario;scenariokans;slachtoffers\na;0,0004;45",
            {"ring_id": ["20"]},
        ),
    ],
)
def test_one_reading_needs_no_question(text, expected):
    holds(delivered(text), expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (measures("Qzx", beside=("Qzy", "x", "y")), "a guess: .* is the name of the measure"),
        (
            measures("Oplossing", beside=("Besluit", "Keuze", "Keuze")).replace(";17;", ";16;"),
            "a guess: .* is the name of the measure",
        ),
        # A load's frequency is no flood probability, and a section's is not that of its trajectory.
        ("traject;Terugkeertijd waterstand\n16-1;2000", "a guess: 'Terugkeertijd waterstand'"),
        ("traject;Faalkans vak\n16-1;0,002", "a guess: 'Faalkans vak'"),
        (breaches(beside=("Situatie", "huidig", "toekomst")), "splits the rows"),
        ("ring;kosten per cm (M€/m)\n16;115", "unit in this header is not understood"),
    ],
)
def test_more_than_one_needs_a_person(text, cause):
    with pytest.raises(InputError, match=cause):
        delivered(text)


@pytest.mark.parametrize("header", ["Soort kering", "Categorie", "Qzx"])
@pytest.mark.parametrize("other", ["boezemkade", "regionaal", "compartimentering"])
def test_a_harmless_header_does_not_let_other_defences_count(header, other):
    outcome = settled(breaches(beside=(header, "primair", other)), "=flood_type")
    assert outcome.figure("placement") == ["named", "other flood type"]
