"""Sections as an analyst meets them: in `whatif`, `diff`, the order of work and the report."""

import re

import pytest
from driving import QUICK, one
from sections.region import OUTLOOK, REGION, SECTIONS, UNDATED

BY_MECHANISM = "trajectory_id,section,mechanism,failure_probability\n"


def flat(text):
    return " ".join(text.split())


def test_whatif_comes_true_and_diff_names_the_section(dijkring, workspace, write):
    assert dijkring("run", *REGION).code == 0
    tried = dijkring("whatif", "16-1", "--section", "V2", "--mechanism", "STBI", "--probability-factor", 0.01)
    assert "0.000864827" in tried.out
    assert dijkring("run", write("berm.csv", BY_MECHANISM + "16-1,V2,STBI,3e-6")).code == 0
    assert f"{one(workspace, 'SELECT total_risk FROM national_risk'):.6g}" in tried.out
    assert re.search(r"16-1 +V2 +STBI +0.0003 +3e-06 +-0.00029", dijkring("diff").out)
    assert "16-1 V2 STBI moved a flood probability most" in (workspace / "report/index.html").read_text(
        "utf-8"
    )
    assert "'V1'" in dijkring("whatif", "16-1", "--section", "V11", "--probability-factor", 0.5).err


def test_sections_that_a_measure_needs_cannot_be_withdrawn(dijkring, workspace):
    assert dijkring("run", *REGION, UNDATED).code == 0
    number = one(workspace, f"SELECT delivery_id FROM deliveries WHERE file_name = '{SECTIONS.name}'")
    refused = dijkring("withdraw", number)
    assert (refused.code, "16-1" in refused.err) == (2, True)


@pytest.mark.parametrize("language", ["en", "nl"])
def test_the_order_of_work_says_what_it_leaves_undone(dijkring, workspace, language):
    (workspace / "settings.toml").write_text(f'language = "{language}"\n' + QUICK + OUTLOOK)
    assert dijkring("run", *REGION, UNDATED).code == 0
    printed = flat(dijkring("programme", "--budget-per-year", 20).out).replace(",", ".")
    for text in ("20.57", "93.47", "22.67", "125.3", "43-6 (", "‘Invented east’", "‘Invented 16-2’", "2025–"):
        assert text in printed
    assert "16-1 (" in dijkring("programme", "--budget-per-year", 20, "--goal", "law").out


def test_a_lower_bound_is_shown_as_one(dijkring, workspace, write):
    (workspace / "settings.toml").write_text(QUICK + OUTLOOK)
    sections = write("vakken.csv", BY_MECHANISM + "16-1,<b>A,STPH,1e-6\n16-1,B,STPH,\n16-1,C,STPH,1e-6")
    done = dijkring("run", REGION[0], sections)
    assert "One trajectory is undecided" in flat(done.out)
    page = (workspace / "report/index.html").read_text("utf-8")
    card = page.partition('data-trajectory-card="16-1"')[2].partition("data-trajectory-card")[0]
    for text in ("≥\u00a01/500,000", "Undecided", "<svg", "&lt;b&gt;A", "the true probability can be higher"):
        assert text in card
    assert "Within both<" not in page
    assert (
        one(workspace, "SELECT verdict FROM ring_norms WHERE ring_id = '16' AND beta = 1 LIMIT 1") == "open"
    )
