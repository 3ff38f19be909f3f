"""Random tables, written in random ways, read back to the very same numbers."""

from decimal import Decimal

from driving import read
from hypothesis import given, settings
from hypothesis import strategies as st
from intake import spellings

from dijkring.errors import InputError

HEADERS = {
    "ring_id": ["ring_id", "Dijkring", "DIJKRING NR.", "Ring ID"],
    "name": ["name", "Naam", " naam dijkring "],
    "inhabitants": ["N_PAR", "Inwoners", "aantal inwoners [-]"],
    "f_exp": ["F_EXP", "getroffen deel bevolking"],
    "f_e": ["F_E", "Evacuatiefractie (-)"],
    "f_d": ["f_d", "Mortaliteit"],
    "flood_probability": ["Flood probability", "Overstromingskans (1/jaar)", "overstromingskans per jaar"],
    "scenario": ["Scenario", "scenarionaam"],
    "probability": ["probability", "Scenariokans [per jaar]"],
    "fatalities": [
        "Slachtoffers",
        "Totaal (aantal) slachtoffers",
        "totaal aantal slachtoffers",
        "FATALITIES",
    ],
}
SHARES = ("f_exp", "f_e", "f_d")
thousandths = st.integers(0, 1000).map(lambda value: Decimal(value) / 1000)
return_periods = st.sampled_from([250, 1250, 2000, 4000, 10_000, 125_000, 1_000_000])
names = st.sampled_from(["Ohé en Laak", "Betuwe, Tieler; en meer", 'De "Oude" Polder', "=1+1", "€ polder"])


def number(draw, value, mark):
    group = draw(st.sampled_from(["", " ", "\u00a0", "." if mark == "," else ","]))
    return f"{value:,f}".translate(str.maketrans({",": group, ".": mark}))


def probability(draw, years, mark):
    value = Decimal(1) / years
    ratio = draw(st.sampled_from(["1/", "1:", "1 op ", "1 / "])) + number(draw, Decimal(years), mark)
    return draw(st.sampled_from([ratio, f"{value:f}".replace(".", mark), f"{value:.3E}".replace(".", mark)]))


def ring(draw, index):
    plain = str(index)
    forms = [(plain, plain), (f"{plain}.0", plain), (f"0{plain}", plain), (f"Dijkring {plain}", plain)]
    return draw(st.sampled_from([*forms, (f"{plain}A", f"{plain}a"), (f"{plain}-1", f"{plain}-1")]))


@st.composite
def tables(draw):
    mark, inventory = draw(st.sampled_from(".,")), draw(st.booleans())
    columns = list(HEADERS)[:7] if inventory else ["ring_id", "scenario", "probability", "fatalities"]
    in_percent = {name for name in SHARES if draw(st.booleans())}
    truth, written = [], []
    for index in range(1, draw(st.integers(2, 5))):
        (ring_text, ring_id), years, name = ring(draw, index), draw(return_periods), draw(names)
        values = {
            "ring_id": ring_id,
            "name": name,
            "scenario": name,
            "probability": 1 / years,
            "flood_probability": 1 / years,
        }
        cells = (
            values
            | {"ring_id": ring_text}
            | dict.fromkeys(["probability", "flood_probability"], probability(draw, years, mark))
        )
        for column, scale in (("inhabitants", 1), ("fatalities", 100)):
            amount = Decimal(draw(st.integers(0, 4_000_000))) / scale
            values[column], cells[column] = float(amount), number(draw, amount, mark)
        for column in SHARES:
            share = draw(thousandths)
            percent = number(draw, (share * 100).normalize(), mark)
            values[column] = float(share)
            cells[column] = (
                percent
                if column in in_percent
                else draw(st.sampled_from([f"{percent}%", number(draw, share, mark)]))
            )
        truth.append({column: values[column] for column in columns})
        written.append(cells)
    order = draw(st.permutations(columns))
    header = [draw(st.sampled_from(HEADERS[column])) + " (%)" * (column in in_percent) for column in order]
    return mark, truth, [header, *([cells[column] for column in order] for cells in written)]


@st.composite
def files(draw):
    mark, truth, rows = draw(tables())
    writer = draw(st.sampled_from(["text", "text", "text", "xlsx", "xls", "ods", "parquet"]))
    if writer != "parquet" and draw(st.booleans()):
        body = [["", *row, "opmerking"] for row in rows]
        rows = [
            ["Stand van 1 juli"],
            [],
            *body[:2],
            ["", "Overige dijkringen"],
            [],
            *body[2:],
            ["* voorlopig"],
        ]
    if writer != "text":
        return mark, truth, getattr(spellings, writer)(rows)
    return (
        mark,
        truth,
        spellings.delimited(
            rows,
            draw(st.sampled_from(",;\t")),
            draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])),
            draw(st.sampled_from(["\n", "\r\n", "\r"])),
            draw(st.booleans()),
        ),
    )


@settings(max_examples=100)
@given(files())
def test_a_file_reads_back_exactly_or_asks_for_its_decimal_mark(file):
    mark, truth, content = file
    try:
        table = read(content).table
    except InputError as error:
        assert all("--decimal" in line for line in str(error).splitlines()[1:]), str(error)
        table = read(content, decimal="comma" if mark == "," else "point").table
    assert table[list(truth[0])].to_dict("records") == truth
