import pytest
from driving import INVENTORY_2008, read, ring_row
from intake import spellings
from references import ROOT, SAMPLES

EXAMPLE = (ROOT / "data" / "example-scenarios-invented.csv").read_bytes()
TABLE_2 = "Jonkman (2008), table 2"


@pytest.mark.parametrize(
    "path", sorted((ROOT / "data" / "templates").glob("*.csv")), ids=lambda path: path.stem
)
def test_a_template_is_invented(path):
    assert read(path.read_bytes()).source == ("Invented example", "invented")


@pytest.mark.parametrize("path", sorted((ROOT / "data").glob("example-*.csv")), ids=lambda path: path.stem)
def test_an_example_is_read_alike_at_a_terminal_and_from_a_script(path):
    # Of the climates, one makes a delivery that needs no guess.
    answers = {"ignore": ("*hoog",), "variant": "laag"} if "climates" in path.name else {}
    unattended, shown = (read(path.read_bytes(), accept=own, **answers) for own in (False, True))
    assert shown.table.equals(unattended.table)


def test_bundled_figures_are_known_in_any_dress():
    resaved = spellings.xlsx([line.split(";") for line in EXAMPLE.decode().splitlines()[1:]])
    assert read(resaved).source == ("Invented example", "invented")
    pasted = (SAMPLES / "inventory-pasted-from-report.tsv").read_bytes()
    assert read(pasted).source == (TABLE_2, "estimates_2008")
    edited = INVENTORY_2008.read_bytes().replace(b"335300", b"340000")
    assert read(edited).source == (f"In part: {TABLE_2}", "estimates_2008")


def test_one_invented_row_counts_but_a_few_published_ones_do_not():
    own = "".join(f"{ring};a;1e-4;5;1\n" for ring in range(20, 30)).encode()
    assert read(EXAMPLE + own).source == ("In part: Invented example", "invented")
    assert read((SAMPLES / "inventory-dutch-excel.csv").read_bytes()).source == (None, None)


@pytest.mark.parametrize(
    ("content", "label", "caveat"),
    [
        (ring_row(1), "VNK2", None),
        (ring_row(1), "Verzonnen voor de cursus", "invented"),
        (EXAMPLE, "VNK2", "invented"),
    ],
)
def test_a_label_adds_a_caveat_and_lifts_none(content, label, caveat):
    assert read(content, source=label).source == (label, caveat)
