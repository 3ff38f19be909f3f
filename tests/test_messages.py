"""Every message has its words in both languages, and a Dutch workspace gets the Dutch ones."""

import ast
import json
import re
import string
from functools import cache

import pandas as pd
import pytest
from driving import QUICK, one, ring_row
from references import ROOT

from dijkring.cli import terminal
from dijkring.enquiries.consequences import ring_changes
from dijkring.enquiries.read_back import effects_of_delivery
from dijkring.errors import InputError
from dijkring.files.workspace import Workspace
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.messages import LANGUAGES, Message, templates
from dijkring.schemas import INPUTS
from dijkring.schemas.kinds import KINDS
from dijkring.schemas.table import typed
from dijkring.settings.model import Settings, load_settings
from dijkring.warehouse.delivery_notes import Line, lines_of

FOLDER = ROOT / "src" / "dijkring" / "messages"
TOPICS = sorted({path.stem for path in FOLDER.glob("*/*.toml")})


def all_templates(language):
    return {f"{topic}.{name}": text for topic in TOPICS for name, text in templates(topic, language).items()}


def blanks(template):
    return {name for _, name, _, _ in string.Formatter().parse(template) if name}


@cache
def source_nodes():
    files = [path for folder in ("src", "schemas", "flows") for path in (ROOT / folder).rglob("*.py")]
    return [node for path in files for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]


def message_calls():
    return [
        node for node in source_nodes() if isinstance(node, ast.Call) and ast.unparse(node.func) == "Message"
    ]


@pytest.mark.parametrize("topic", TOPICS)
def test_both_languages_have_the_same_templates_and_blanks(topic):
    english, dutch = (
        {name: blanks(text) for name, text in templates(topic, language).items()} for language in LANGUAGES
    )
    assert english == dutch


def test_dutch_texts_use_the_words_of_the_field():
    """Those are doorbraakscenario and slachtoffers. A header that users may write can be quoted."""
    files = [*FOLDER.glob("nl/*.toml"), *FOLDER.parent.rglob("nl*.toml")]
    assert {"kinds.toml", "nl.toml", "nl-headers.toml"} <= {path.name for path in files}
    quoted_header = re.compile(r"""(?:['‘]|\\")(?:aantal )?doden(?:['’]|\\")""", re.IGNORECASE)
    for path in files:
        text = quoted_header.sub("", path.read_text(encoding="utf-8").replace(r"\u00AD", ""))
        assert re.findall(r"\b(?:doorbraak\xad?regels?|doden)\b", text, re.IGNORECASE) == [], path


def test_every_message_has_a_template_and_the_facts_for_it():
    known = all_templates("en")
    for call in message_calls():
        if isinstance(call.args[0], ast.Constant):
            code, facts = call.args[0].value, {keyword.arg for keyword in call.keywords}
            assert code in known
            if None not in facts:  # With ** they cannot be told from the source.
                assert blanks(known[code]) | blanks(known.get(f"{code}_one", "")) <= facts, code


def test_every_kind_of_input_has_its_word():
    assert KINDS.keys() <= templates("word", "nl").keys()


def test_every_code_in_a_query_has_a_template():
    query_file = ROOT / "src" / "dijkring" / "warehouse" / "change_queries.py"
    codes = set(re.findall(r"'(\w+\.\w+)'", query_file.read_text(encoding="utf-8")))
    assert codes
    assert codes <= all_templates("en").keys()


def test_no_template_is_unused():
    """A code that is built, as in f"word.{verdict}", uses all templates that start in that way."""
    texts = [node.value for node in source_nodes() if isinstance(node, ast.Constant)]
    named = {code for text in texts if isinstance(text, str) for code in re.findall(r"\w+\.\w+", text)}
    starts = [ast.unparse(node)[2:] for node in source_nodes() if isinstance(node, ast.JoinedStr)]
    built = tuple(found[1] for start in starts if (found := re.fullmatch(r"(\w+\.\w*)\{.*\}\w*.", start)))
    unused = [
        code
        for code in all_templates("en")
        if not {code, code.removesuffix("_one")} & named and not code.startswith(built)
    ]
    assert unused == []


@pytest.mark.parametrize(
    ("content", "language"),
    [
        (b'language = "nl"', "nl"),
        (b"betas = [\n  language='nl'", "nl"),
        (b"language = nl", "nl"),
        ('language = "nl"'.encode("utf-16"), "nl"),
        ('language = "nl"'.encode("utf-8-sig"), "nl"),
        ('# België\r\nlanguage = "nl"'.encode("cp1252"), "nl"),
        (b'# language = "nl"', "en"),
        (b'language = "fr"', "en"),
        (b"", "en"),
    ],
)
def test_the_language_is_found_in_settings_that_may_be_wrong(workspace, content, language):
    (workspace / "settings.toml").write_bytes(content)
    assert Workspace(workspace).language == language


@pytest.fixture
def dutch(workspace):
    (workspace / "settings.toml").write_text('language = "nl"\n' + QUICK)
    return workspace


def test_an_error_is_dutch_for_a_person_and_english_for_python(dutch, dijkring):
    done = dijkring("history")
    assert done.code == 2
    assert done.err.startswith("Er is geen database op ")
    (dutch / "settings.toml").write_text('language = "nl"\nbeta = 1\n[uncertainty]\nsamples = 100')
    done = dijkring("whatif", "17", "--f-e", "0.5")
    assert done.code == 2
    assert "beta = 1: deze instelling bestaat niet" in done.err
    assert "uncertainty.samples = 100: moet een macht van twee zijn" in done.err
    with pytest.raises(InputError, match="there is no such setting"):
        load_settings(dutch / "settings.toml")


def test_a_dutch_workspace_from_delivery_to_diff(dutch, dijkring, write):
    assert dijkring("run", write("een.csv", ring_row(17, 1e-6, 10.5))).code == 0
    done = dijkring("run", write("twee.csv", ring_row(17, 0.025, 10.5)))
    english = "row 2, ring 17: flood_probability moves more than tenfold, from 1e-06 to 0.025"
    in_dutch = (
        "rij 2, dijkring 17: flood_probability verandert meer dan een factor tien, van 1e-06 naar 0,025"
    )
    assert re.search(r"Levering \d+, twee.csv: .*, aanvaard\.", done.err)
    assert f"waarschuwing: twee.csv, {in_dutch}" in done.err
    assert "twee.csv lezen en controleren…\n" in done.err
    assert "De database openen…\n" in done.err

    last = "FROM deliveries WHERE file_name = 'twee.csv'"
    assert one(dutch, f"SELECT notes {last}") == f"warning: {english}"
    (finding,) = json.loads(one(dutch, f"SELECT findings {last}"))
    assert (finding["severity"], finding["code"]) == ("warning", "in_force.tenfold")
    assert finding["text"] == {"en": english, "nl": in_dutch}
    assert one(dutch, "SELECT message FROM runs WHERE run_id = 2") == f"twee.csv, {in_dutch}"
    page = (dutch / "report" / "index.html").read_text(encoding="utf-8")
    assert page.count(in_dutch) == 1
    assert english not in page

    history = dijkring("history").out
    assert history.startswith("Leveringen\nlevering  ontvangen")
    assert re.search(r"aanvaard +inventaris +1 +twee.csv", history)
    assert re.search(r"geslaagd +\d+,\d+", history)

    diff = dijkring("diff").out
    assert diff.startswith("Van berekening 1 naar berekening 2\n")
    assert re.search(r"toegevoegd +inventaris +twee.csv", diff)
    assert re.search(r"17 +overstromingskans +1e-06 +0,025", diff)
    assert re.search(r"dijkring 17, β = 0,1, gelijk aandeel +voldoet +te hoog", diff)

    assert "β = 0,1" in dijkring("whatif", "17", "--probability-factor", "0.1").out

    commands = [
        (*command, "--format", form)
        for form in ("csv", "json")
        for command in (("sql", "FROM ring_norms"), ("whatif", "17", "--probability-factor", "0.1"))
    ]
    for_programs = [dijkring(*command).out for command in commands]
    (dutch / "settings.toml").write_text(QUICK)
    assert all(for_programs)
    assert [dijkring(*command).out for command in commands] == for_programs


def test_a_rejected_file_has_its_reasons_in_dutch_and_its_notes_in_english(dutch, dijkring, write):
    dijkring("run", write("een.csv", ring_row(17)))
    (dutch / "inbox" / "half.csv").write_text("ring_id,flood_probability\n6,0.001\n")
    done = dijkring("run")
    reasons = (dutch / "inbox" / "rejected" / "half.csv.problems.txt").read_text(encoding="utf-8")
    assert done.code == 2
    assert "een dijkring moet volledig zijn" in reasons
    assert reasons in done.err
    assert "a ring must be complete" in one(dutch, "SELECT notes FROM deliveries WHERE status = 'rejected'")


def test_a_delivery_of_an_older_format_shows_its_english_notes():
    assert lines_of("skipped\nwarning: odd", None, "nl") == [
        Line(False, "skipped", "en"),
        Line(True, "odd", "en"),
    ]


def test_only_a_table_is_worded(capsys):
    frame = pd.DataFrame({Message("heading.name"): [Message("word.meets")], "P": [0.5], "id": ["1.5"]})
    shown = {}
    for form in ("table", "csv", "json"):
        terminal.show_frame(frame, form, "nl")
        shown[form] = capsys.readouterr().out
    header, _, row = shown["table"].splitlines()
    assert (header.split(), row.split()) == (["naam", "P", "id"], ["voldoet", "0,5", "1.5"])
    assert shown["csv"] == "name,P,id\nmeets,0.5,1.5\n"
    assert json.loads(shown["json"]) == [{"name": "meets", "P": 0.5, "id": "1.5"}]


def rings_with(probabilities):
    rows = [
        {"ring_id": ring_id, "flood_probability": probability, "mean_fatalities": 100.0}
        for ring_id, probability in probabilities.items()
    ]
    table = typed(INPUTS["inventory"], rows)
    in_force = InForce()
    in_force.apply(1, KINDS["inventory"], table, list(table))
    return RingSet(in_force, Settings())


def test_rings_whose_verdict_turns_come_first(capsys):
    before = rings_with({"6": 1e-6, "7": 1e-6, "17": 1e-6})
    after = rings_with({"6": 2e-6, "7": 1e-6, "17": 0.01})
    terminal.show_frame(ring_changes(before, after), language="nl")
    header, _, turned, other = capsys.readouterr().out.splitlines()
    assert header.endswith("oordeel voor  oordeel na")
    assert re.fullmatch(r" *17 .* 0,01 .*voldoet +te hoog", turned)
    assert re.fullmatch(r" *6 .*voldoet +voldoet", other)


def test_a_measure_is_read_back_in_dutch(capsys):
    table = typed(INPUTS["measures"], [{"measure": "dijk", "ring_id": "17", "probability_factor": 0.1}])
    terminal.show_frame(effects_of_delivery(rings_with({"17": 1e-3}), "measures", table), language="nl")
    shown = capsys.readouterr().out
    assert shown.startswith("maatregel  waar")
    assert "van 1/1.000 naar 1/10.000" in shown
