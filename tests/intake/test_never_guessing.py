"""Whatever is added to a clean table, the outcome is the same figures or a question."""

import pandas as pd
from driving import read
from hypothesis import given, settings
from hypothesis import strategies as st
from intake import spellings
from intake.asking import offered

from dijkring.errors import InputError

CLEAN = [
    [
        ["dijkring", "inwoners", "f_e", "mortaliteit", "overstromingskans"],
        ["17", "335300", "0,5", "0,01", "0,00025"],
    ],
    [["ring_id", "flood_probability", "mean_fatalities", "hazard_group"], ["17", "0,001", "90", "kust"]],
    [
        ["ring", "scenario", "kans", "doden", "schade (mln euro)"],
        ["16", "a", "0,0003", "200", "9"],
        ["16", "b", "0,0001", "600", "70"],
    ],
    [["ring", "N", "overschrijdingskans"], ["16", "10", "0,001"], ["16", "100", "0,0002"]],
    [["ring", "T", "slachtoffers"], ["16", "100", "10"], ["16", "1000", "70"]],
    [["maatregel", "dijkring", "kansfactor", "f_e"], ["a", "17", "0,5", "0,8"]],
]
words = st.text("bcfgqvwxz", min_size=4, max_size=8)
# None of these can be applied, so each has to give a question.
units = st.sampled_from(
    ["x 100", "per eeuw", "log10", "in honderdtallen", "per 1000", "ppm", "in dollars", "milj."]
)


@st.composite
def spoilt(draw):
    """A clean table, the same with something added, and whether that addition cannot be harmless."""
    clean = draw(st.sampled_from(CLEAN))
    rows, at = [list(row) for row in clean], draw(st.integers(0, len(clean[0]) - 1))
    header, is_figure = clean[0][at], at > 0 and clean[1][at][0].isdigit() and clean[0][at] != "dijkring"
    how = draw(
        st.sampled_from(["qualifier", "unit", "title", "title unit", "column", "namesake", "footnote"])
    )
    if how in ("qualifier", "unit"):
        form = draw(st.sampled_from(["{} ({})", "{} [{}]", "{} {}", "{}_{}", "{}, {}", "{}\n{}"]))
        rows[0][at] = form.format(header, draw(words if how == "qualifier" else units))
    elif how in ("column", "namesake"):
        cells = st.one_of(words, st.integers(1, 9999).map(str)) if how == "column" else st.just("0,3")
        name = draw(words) if how == "column" else f"{header} {draw(words)}"
        rows = [[*row, draw(cells) if index else name] for index, row in enumerate(rows)]
    elif how == "footnote":
        rows[0][at] += "*"
        rows.append([f"* {draw(words)}"])
    else:
        line = [f"{draw(words)} {header} {draw(units)}" if how == "title unit" else draw(words)]
        rows = [line, *rows] if draw(st.booleans()) else [*rows, line]
    writer = draw(st.sampled_from([lambda rows: spellings.delimited(rows, ";"), spellings.xlsx]))
    return spellings.delimited(clean, ";"), writer(rows), is_figure and how not in ("title", "column")


@settings(max_examples=250)
@given(spoilt())
def test_the_same_figures_or_a_question(files):
    clean, changed, matters = files
    try:
        table = read(changed).table
    except InputError as question:
        assert offered(str(question))
    else:
        assert not matters
        pd.testing.assert_frame_equal(table.reset_index(drop=True), read(clean).table.reset_index(drop=True))
