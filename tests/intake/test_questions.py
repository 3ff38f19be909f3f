"""Invented files for each kind of fault, and ordinary ones that must pass without a question."""

import pytest
from intake.asking import holds, settled

S = "dijkring;scenario;scenariokans;slachtoffers"
WEST, OOST = "16;West;0,0003;200", "16;Oost;0,0001;600"
BOTH = f"{WEST}\n{OOST}\n"
RIGHT = {"ring_id": ["16", "16"], "probability": [3e-4, 1e-4], "fatalities": [200, 600]}
INVENTORY = "dijkring;inwoners;f_exp;f_e;f_d;overstromingskans"


def with_column(header, *cells):
    return f"{S};{header}\n{WEST};{cells[0]}\n{OOST};{cells[1]}\n"


def four(header, *cells):
    rows = ["16;a;0,0003;200", "16;b;0,0001;600", "16;c;0,0005;250", "16;d;0,0002;700"]
    return "\n".join([f"{S};{header}", *(f"{row};{cell}" for row, cell in zip(rows, cells, strict=True))])


# A file, the option to pick from its question, and what must then come out.
ASKED = [
    # Qualifiers and units on a column that is used.
    ("ring;scenario;kans;slachtoffers (nacht)\n" + BOTH, "=fatalities", RIGHT),
    ("ring;scenario;kans;max slachtoffers\n" + BOTH, "=fatalities", RIGHT),
    ("ring;scenario;P(scenario | flood);deaths\n16;a;0.75;200\n16;b;0.25;600", "16=1/2000", {"P": 5e-4}),
    ("ring;overstromingskans 2050\n17;0,001", "=flood_probability", {"P": 1e-3}),
    ("ring;naam;faalkans na versterking\n17;IJsselmonde;0,00001", "--ignore", {"P": 2.5e-4}),
    ("ring;kans (x 1000)\n17;0,5", "=promille", {"P": 5e-4}),
    ("ring;inwoners per km2;kans\n17;1200;0,001", "--ignore", {"mean": 1341.2}),
    ("ring;mortaliteit per 1000\n17;5", "=promille", {"f_d": [0.005]}),
    ("ring;inwoners;overstromingsknas\n17;335300;0,001", "=flood_probability", {"P": 1e-3}),
    ("ring;kans;niet geëvacueerd\n17;0,001;0,3", "--ignore", {"mean": 1341.2}),
    ("ring;uitgangskans;schade (mln gulden)\n17;0,001;100", "x 0.5", {"damage_meur": [50]}),
    ("ring;uitgangskans;schade\n17;0,001;900000", "=euro", {"damage_meur": [0.9]}),
    ("ring;naam;ondergrens\n17;IJsselmonde;1/3000", "--ignore", {"P": 2.5e-4}),
    ("ring;scenario;kans;verwachte slachtoffers\n16;a;0,0003;0,06", "=expected_fatalities", {"mean": 200}),
    ("ring;scenario;kans;slachtoffers excl. evacuatie\n" + BOTH, "=fatalities", RIGHT),
    ("ring;f;N\n16;0,0003;200\n16;0,0001;600", "--kind scenarios", {"P": 4e-4}),
    ("ring;n;P(N > n)\n16;10;0,0003\n16;100;0,0001", "=exceedance_probability", {"C": 1, "upper": 3}),
    ("maatregel;dijkring;kansfactor\nslechter;17;+0,5", "=probability_factor", {"probability_factor": [0.5]}),
    ("maatregel;dijkring (nieuw);kansfactor\na;17;0,5", "=ring_id", {"ring_id": ["17"]}),
    (";;;Na versterking\n" + f"{S}\n{BOTH}", "=fatalities", RIGHT),
    (f"{S}\n;;;x 100\n16;a;0,0003;2", "x 0.5", {"mean": 1}),
    # Units and meanings outside the header.
    ("Aantallen x 1000\nring;inwoners\n17;340", "inwoners=x 1000", {"inhabitants": [340_000]}),
    ("All values in %\nring;f_e;f_d\n17;0,6;0,5", '"f_e=%" --unit', {"f_e": [0.006], "f_d": [0.005]}),
    (
        "Inwoners en slachtoffers x 1000\nring;inwoners;slachtoffers\n17;340;1,2",
        "slachtoffers=x 1000",
        {"mean": 1200},
    ),
    (f"Kansen per eeuw\n{S}\n{BOTH}", "=%", {"P": 4e-6}),
    (f"{S}\n{BOTH}De kansen zijn conditioneel", "--ignore-row 4", RIGHT),
    (f"{S}*\n{BOTH}* alleen bewoners van laagbouw", "--ignore-row 4", RIGHT),
    (f"{S}\n{WEST}\nvanaf hier slachtoffers in duizenden\n{OOST}", "--ignore-row 3", RIGHT),
    ("Wettelijke normen\nring;terugkeertijd\n17;2000", "--ignore-row 1", {"P": 5e-4}),
    (
        "Slachtoffers per jaar\nring;overstromingskans;slachtoffers\n36;0,0008;0,24",
        "=expected",
        {"mean": 300},
    ),
    (f"95%-percentiel\n{S}\n{BOTH}", "--ignore-row 1", RIGHT),
    ("ring;inwoners;eenheid\n17;340;x 1000", "inwoners=x 1000", {"inhabitants": [340_000]}),
    (with_column("opmerking", "", "kans in promille"), '--ignore "opmerking"', RIGHT),
    (
        "Schade in mld euro\nring;uitgangskans;schade (mln euro)\n17;0,001;18",
        "=mld euro",
        {"damage_meur": [18000]},
    ),
    # Columns that would not be used.
    (with_column("evacuatiefractie", "0,5", "0,75"), "before_evacuation", {"fatalities": [100, 150]}),
    (with_column("slachtoffers met toeristen", 300, 900), "toeristen=fatalities", {"fatalities": [300, 900]}),
    (with_column("weegfactor", "0,5", "0,5"), "--ignore", RIGHT),
    (with_column("overstromingskans", "0,001", "0,001"), "--ignore", RIGHT),
    (with_column("inwonersaantal getroffen gebied", 5000, 9000), "--ignore", RIGHT),
    (with_column("status", "actueel", "vervallen"), "--ignore-row 3", {"P": 3e-4}),
    ("ring;kans 2020;kans 2025\n17;0,001;0,002", "2025=", {"P": 2e-3}),
    (
        "ring;traject;overstromingskans;slachtoffers\n16;16-1;0,001;50",
        "traject=ring_id",
        {"ring_id": ["16-1"]},
    ),
    (
        "ring;scenario;overstromingskans;slachtoffers\n16;a;0,001;5\n16;b;0,001;9",
        "=scenario_probability",
        {"P": 2e-3},
    ),
    ("ring;scenario;kans;doden\n1;a;0,6;5\n1;b;0,4;5", ["=conditional", "1=1/2000"], {"P": 5e-4}),
    ("ring;scenario;terugkeertijd;doden\n1;T100;100;5\n1;T1000;1000;9", "fn_points", {"P": 0.01}),
    (four("zichtjaar", 2025, 2025, 2050, 2050), "zichtjaar=2025", {"P": 4e-4}),
    (four("reeks", "W", "W", "G", "G"), "reeks=G", {"P": 7e-4}),
    (four("stand", "huidig", "huidig", "huidig", "toekomst"), "stand=huidig", {"P": 9e-4}),
    (f"{S};soort\n16;West;0,0003;200;dag\n16;West;0,0003;260;nacht", "soort=nacht", {"mean": 260}),
    ("ring;traject;terugkeertijd;doden\n16;16-1;100;5\n16;16-2;1000;90", "traject=16-2", {"P": 1e-3}),
    ("dijkring;T=100;T=1000\n41;5;90", "--kind fn_points", {"C": 8.1}),
    # Rows.
    (f"{S}\n{BOTH}16;Nederland;0,0004;300", "--ignore-row 4", RIGHT),
    (f"{S}\n16;Ring;0,0004;800\n{BOTH}", "--ignore-row 2", RIGHT),
    (f"{S}\n{BOTH}16;Zuid;0,0004;500", "--keep-row 4", {"P": 8e-4}),
    (f"{S}\n{BOTH}# 16;Zuid;0,0002;900", "--ignore-row 4", RIGHT),
    (f"{S}\n{BOTH}Totaal;;0,0009;", "--ignore-row 4", RIGHT),
    (f"16;Zuid;0,0002;900\n{S}\n{BOTH}", "--ignore-row 1", RIGHT),
    ("ring;inwoners\n17;300000\n14;3000000\nRandstad;3300000", "--ignore-row 4", {"ring_id": ["17", "14"]}),
    ("id;overstromingskans;slachtoffers\n1;0,001;5\n2;0,001;9", "id=ring_id", {"ring_id": ["1", "2"]}),
    ("naam;overstromingskans\nIJsselmonde;0,001", "naam=ring_by_name", {"ring_id": ["17"]}),
    ("dijkring;overstromingskans\n17 IJsselmonde;0,001", "=ring_by_name", {"ring_id": ["17"]}),
    ("scenario;scenariokans;slachtoffers\nWest;0,0003;200\nOost;0,0001;600", "--ring 16", RIGHT),
    (f"{S}\n{BOTH}Na versterking\n16;West 2;0,00003;200", "--ignore-row 5", RIGHT),
    (f"{S}\n{BOTH}16;waarvan bij storm;0,00002;700", "--ignore-row 4", RIGHT),
    (f"{S}\n{WEST}\n;Oost;0,0001;600", "--fill-down", RIGHT),
    (with_column("meenemen", "ja", "nee"), "meenemen=ja", {"P": 3e-4}),
    (f"{S};model\n{WEST};A\n{OOST};A\n16;W;0,0003;150;B\n16;O;0,0001;500;B", "model=A", RIGHT),
    (
        "ring;kans;soort\n17;0,001;berekend\n14;0,00001;signaleringswaarde",
        "--ignore-row 3",
        {"ring_id": ["17"]},
    ),
    ("Kans op een overstroming in 50 jaar\nring;kans\n17;0,02", "--ignore-row 1", {"P": 0.02}),
    # Numbers.
    (
        "ring,scenario,kans,doden,note\n16,a,0.0003,200\n16,b,0.0001,1,500",
        "--decimal point",
        {"fatalities": [200, 1500]},
    ),
    (
        "ring,scenario,kans,doden,diepte\n16,a,3e-4,200\n16,b,1e-4,12,5",
        "--decimal comma",
        {"fatalities": [200, 12.5]},
    ),
    ("ring,f_e,f_d\n17,0,6,0,005", "--decimal comma", {"f_e": [0.6], "f_d": [0.005]}),
    (
        "ring;scenario;kans;doden\n16;a;0.0003;200\n16;b;0.0001;1.500",
        "--decimal comma",
        {"fatalities": [200, 1500]},
    ),
    ("ring;evacuatie\n17;60", "=%", {"f_e": [0.6]}),
]

# Files with one sensible reading.
UNDERSTOOD = [
    (
        f"Tabel 4: scenario's dijkring 16 (concept, 12 mei 2025)\nOpgesteld door: afdeling Veiligheid\n\n"
        f"{S}\n{BOTH}",
        RIGHT,
    ),
    (f"Project;VNK2\nVersie;2\nDatum;1-7-2025\n\n{S}\n{BOTH}Bron: HKV, 2014", RIGHT),
    (f"Overstromingskansen per jaar en slachtoffers per scenario\n{S}\n{BOTH}", RIGHT),
    (f"Slachtoffers gegeven een overstroming\n{S}\n{BOTH}", RIGHT),
    (f"Nederland telt 18 miljoen inwoners. Bedragen in mln euro\n{S}\n{BOTH}", RIGHT),
    (f"Stand per 1 januari 2025, voor 100% gecontroleerd\n{S}\n{BOTH}", RIGHT),
    (f"{S}¹\n{BOTH}¹ Bron: SSM2017", RIGHT),
    (f"{S}\n{BOTH}Totaal;;0,0004;", RIGHT),
    (f"{S}\n{BOTH}16;Alle scenario's samen;0,0004;300", RIGHT),
    # A total has no fewer deaths than each of its parts.
    (f"{S}\n{BOTH}16;Zuid;0,0004;90", {"P": 8e-4}),
    (f"{S}\n16;a;0,0003;200\n16;b;0,0002;300\n16;c;0,0001;900", {"P": 6e-4}),
    ("Dijkring nr.;Scenario-naam;Kans per jaar;Geschat aantal dodelijke slachtoffers\n" + BOTH, RIGHT),
    ("Dike ring;Scenario name;Annual probability [-];Fatalities (persons)\n" + BOTH, RIGHT),
    ("ring;scenario;kans (1/jr);slachtoffers incl. evacuatie\n" + BOTH, RIGHT),
    ("dijkring;breslocatie;kans;slachtoffers\n" + BOTH, RIGHT),
    ("dijkring;ringdeel;scenariokans;slachtoffers\n" + BOTH, RIGHT),
    (f"{S}\nnr;tekst;1/jaar;aantal\n{BOTH}", RIGHT),
    (f";;Kansen;Gevolgen\n{S}\n{BOTH}", RIGHT),
    (with_column("opmerking", "dijk is voor 30% versterkt", "kost € 5 mln"), RIGHT),
    (with_column("schademodel", "SSM2017", "SSM2023"), RIGHT),
    (with_column("aantal getroffenen", 50_000, 80_000), RIGHT),
    (with_column("overstroomd oppervlak (%)", 40, 65), RIGHT),
    (with_column("overstromingskans", "0,0004", "0,0004"), RIGHT),
    (with_column("slachtoffers per jaar", "0,06", "0,06"), RIGHT),
    (with_column("conditionele kans", "75%", "25%"), RIGHT),
    (with_column("evacuatie", "", ""), RIGHT),
    (four("waterschap", "Rivierenland", "Rivierenland", "HHSK", "HHSK"), {"P": 11e-4}),
    (four("faalmechanisme", "piping", "piping", "overslag", "overslag"), {"P": 11e-4}),
    (four("Modelversie", "2.12", "2.12", "2.16", "2.16"), {"P": 11e-4}),
    (four("Scenariodatum", "2019/03/09", "2019/03/09", "2021/01/01", "2021/01/01"), {"P": 11e-4}),
    ("ring;scenario;overstromingskans;kans;doden\n16;a;0,0004;0,75;200\n16;b;;0,25;600", RIGHT),
    ("ring;scenario;terugkeertijd;voorwaardelijke kans (%);doden\n16;a;2500;75;200\n16;b;2500;25;600", RIGHT),
    (
        "ring;scenario;kans;doden zonder evacuatie;evacuatiefractie\n16;a;3e-4;400;0,5\n16;b;1e-4;2400;0,75",
        RIGHT,
    ),
    ("scenario;scenariokans;doden\nDijkring 16\na;0,1;5\nDijkring 17\nb;0,1;5", {"ring_id": ["16", "17"]}),
    (
        "dijkring;slachtoffers T100;slachtoffers T=1.000;slachtoffers (1/10.000)\n41;5;90;200",
        {"P": 0.01, "C": 8.1},
    ),
    (
        "Slachtoffers per terugkeertijd\ndijkring;100;1000\n41;5;90\n42;;20",
        {"ring_id": ["41", "41", "42"], "C": 8.1},
    ),
    ("ring;N;F\n16;10;0,001\n16;100;0,0002", {"P": 1e-3, "C": 2, "upper": 10}),
    ("ring;N;P(N ≥ n) per jaar\n16;10;0,001\n16;100;0,0002", {"P": 1e-3, "C": 2}),
    (
        "nr;naam;overstromingskans;doden\n1;Schiermonnikoog;0,001;5\n2;Ameland;0,001;5",
        {"ring_id": ["1", "2"]},
    ),
    (
        "ring;naam;wettelijke norm;overstromingskans;beheerder;lengte (km)\n"
        "17;IJsselmonde;1/4000;0,001;WSHD;62",
        {"P": 1e-3},
    ),
    ("ring;inwoners (CBS 2023);bevolkingsdichtheid\n17;340000;1400", {"inhabitants": [340_000]}),
    ("ring;inwoners\n17;340\nInwoners in duizenden", {"inhabitants": [340_000]}),
    ("ring;inwoners\n17;340000\nInwoners zijn afgerond op duizendtallen.", {"inhabitants": [340_000]}),
    ("ring;inwoners (1 januari 2024);graafschades\n17;340000;9", {"inhabitants": [340_000]}),
    ("Mortaliteit in procenten\nring;mortaliteit\n17;0,5", {"f_d": [0.005]}),
    ("Tabel 2: kansen x 10⁻⁴ per jaar\nring;overstromingskans\n17;5", {"P": 5e-4}),
    (
        "Schade in miljarden euro's, prijspeil 2011\nring;uitgangskans;schade\n17;0,001;18",
        {"damage_meur": [18000]},
    ),
    ("Discontovoet 2,25%\nring;uitgangskans;schade (M€)\n17;0,001;18", {"damage_meur": [18]}),
    (
        "ring;overstromingskans;slachtoffers (zonder evacuatie);evacuatiefractie\n17;0,001;800;0,75",
        {"mean": 200},
    ),
    ("ring,scenario,kans,doden,opmerking\n16,West,0.0003,200\n16,Oost,0.0001,600,nieuw", RIGHT),
    ("ring,inwoners,gemeentecode\n17,340000,0599", {"inhabitants": [340_000]}),
    (f"{INVENTORY}\n17;335300;0,8;0,5;0,7;0,001", {"says": "warning: row 2: a mortality above 10%"}),
    (f"{INVENTORY}\n17;33530000;0,8;0,5;0,01;0,001", {"says": "more inhabitants than the Netherlands"}),
    (f"{INVENTORY}\n17;335300;0,8;0,5;0,01;0,25", {"says": "above 1/10"}),
]


@pytest.mark.parametrize(("text", "picks", "expected"), ASKED)
def test_a_doubtful_file_gets_a_question_that_its_options_settle(text, picks, expected):
    holds(settled(text, *[picks] if isinstance(picks, str) else picks), expected)


@pytest.mark.parametrize(("text", "expected"), UNDERSTOOD)
def test_a_plain_file_gets_none(text, expected):
    holds(settled(text), expected)
