"""Which kind of table the headers make, and which column each of them fills."""

import re

from dijkring import ring_ids
from dijkring.errors import Choice, option
from dijkring.intake import numbers, units, wording
from dijkring.intake.headers import Header, words_of
from dijkring.intake.layout import Layout
from dijkring.intake.remarks import FileRemarks, has_unit, leave_out, means
from dijkring.intake.sheet import Unreadable, text_of
from dijkring.schemas.common_headers import AT_RETURN_PERIOD, RETURN_PERIODS
from dijkring.schemas.kind import Kind
from dijkring.schemas.kinds import KINDS
from dijkring.schemas.table import Column
from dijkring.spelling import bare

_OFFERED = 4


def kind_of(layout: Layout) -> Kind:
    _settle_doubtful_meanings(layout)
    meanings = {header.meaning for header in layout.headers if header.meaning}
    if layout.answers.kind:
        return KINDS[layout.answers.kind]
    for kind in sorted(KINDS.values(), key=lambda kind: kind.precedence):
        if kind.marked_by(meanings):
            return kind
    raise Unreadable(
        "a probability with a toll can be three kinds of table",
        Choice("if a row is a ring's flood probability and mean toll", "--kind inventory"),
        Choice("if a row is a scenario with its own probability", "--kind scenarios"),
        Choice("if a row is the probability of that toll or more", "--kind fn_points"),
    )


def _settle_doubtful_meanings(layout: Layout) -> None:
    """Headers whose meaning depends on their cells or their neighbours."""
    meanings = {header.meaning for header in layout.headers}
    is_wide = sum(header.meaning == AT_RETURN_PERIOD for header in layout.headers) > 1
    for header in layout.headers:
        meaning, unknown = header.meaning, header.unknown
        if header.meaning_answered or meaning is None:
            continue
        if meaning == AT_RETURN_PERIOD and not is_wide:
            meaning, unknown = None if "toll" in unknown else "fatalities", (f"{header.return_period:g}",)
        elif unknown and meaning != AT_RETURN_PERIOD and not header.is_label:
            is_about = wording.ABOUT.search(" ".join(unknown)) and wording.ABOUT.match(
                units.lowered(header.text)
            )
            meaning = None if is_about or not layout.has_figures(header) else meaning
        elif meaning == "f":
            # By custom F is the cumulated frequency, and f that of one scenario.
            is_capital, is_named = header.text.startswith("F"), bool(meanings & {"scenario", "location"})
            meaning = "exceedance_probability" if is_capital else "scenario_probability"
            meaning = "probability" if is_capital == is_named else meaning
            unknown = (header.text[0],) if is_capital and is_named else ()
        elif meaning == "ring_id" and unknown and not _holds_rings(layout, header):
            meaning = None
        layout.headers[header.position] = header._replace(meaning=meaning, unknown=unknown)


def _texts(layout: Layout, header: Header) -> list[str]:
    return [text_of(cell) for cell in layout.sample(header)]


def _is_filled(layout: Layout, header: Header) -> bool:
    return any(numbers.read(cell).form != "missing" for cell in set(layout.sample(header)))


def _holds_rings(layout: Layout, header: Header) -> bool:
    texts = _texts(layout, header)
    return 2 * sum(map(ring_ids.is_numbered, texts)) > len(texts)


def _holds_ring_names(layout: Layout, header: Header) -> bool:
    texts = set(_texts(layout, header))
    return 2 * sum(bool(ring_ids.by_name(text)) for text in texts) >= len(texts) > 0


def assign(remarks: FileRemarks) -> None:
    """Fills `remarks.columns`. Where two headers give one figure, that is a question."""
    layout, kind = remarks.layout, remarks.kind
    meanings = {header.meaning for header in layout.headers if header.meaning}
    candidates: dict[str, list[Header]] = {}
    if kind.passes_over:
        known = (h for h in layout.headers if re.search(kind.passes_over, h.text, re.IGNORECASE))
        layout.ignored.update(header.position for header in known if not header.meaning_answered)
    for header in layout.headers:
        if header.position in layout.ignored and not header.meaning_answered:
            continue
        if header.meaning == AT_RETURN_PERIOD and kind.wide_column:
            remarks.columns[f"{kind.wide_column}@{header.position}"] = header
        elif column := kind.column_for(header.meaning, meanings):
            candidates.setdefault(column, []).append(header)
    for column, rivals in candidates.items():
        if answered := [header for header in rivals if header.meaning_answered]:
            layout.ignored.update(header.position for header in rivals if header not in answered)
            rivals = answered
        choose = _choose_label if kind.spec_of(column).is_text else _choose_figure
        remarks.columns[column] = choose(remarks, column, rivals)
    for column, last_resorts in kind.last_resorts.items():
        free = [h for meaning in last_resorts for h in remarks.unused_headers if h.meaning == meaning]
        if free and column not in remarks.columns:
            remarks.columns[column] = free[0]
    _settle_ring(remarks)


def _choose_label(remarks: FileRemarks, column: str, rivals: list[Header]) -> Header:
    """Of an id and a name, the one that tells most rows apart; for a ring, the id."""
    layout = remarks.layout
    rivals = [header for header in rivals if not header.unknown] or rivals
    if column != "ring_id":
        return max(rivals, key=lambda h: (len(set(layout.sample(h))), not layout.has_figures(h)))
    numbered = [header for header in rivals if _holds_rings(layout, header)] or rivals
    if len({tuple(map(ring_ids.ring_id, _texts(layout, header))) for header in numbered}) > 1:
        _ask_which(remarks, column, numbered)
    return numbered[0]


def _choose_figure(remarks: FileRemarks, column: str, rivals: list[Header]) -> Header:
    rivals = [header for header in rivals if _is_filled(remarks.layout, header)] or rivals[:1]
    rivals.sort(key=lambda header: header.meaning in RETURN_PERIODS)
    are_twins = (
        len({header.meaning for header in rivals}) == len(rivals) == 2 and rivals[1].meaning in RETURN_PERIODS
    )
    if are_twins and not rivals[1].unknown:
        remarks.twins[column] = rivals[1]
    elif len(rivals) > 1:
        _ask_which(remarks, column, rivals)
    return rivals[0]


def _ask_which(remarks: FileRemarks, column: str, rivals: list[Header]) -> None:
    names = " and ".join(f"'{header.text}'" for header in rivals)
    choices = [Choice(f"to use '{h.text}'", means(h, str(h.meaning))) for h in rivals]
    remarks.ask_of_header(
        rivals[0], f"columns {names} {'both' if len(rivals) == 2 else 'all'} give {column}", *choices
    )
    remarks.layout.ignored.update(header.position for header in rivals[1:])


def _settle_ring(remarks: FileRemarks) -> None:
    """A bare "nr" may be the ring or count the rows, and "dijkring" may hold the names."""
    layout, ring = remarks.layout, remarks.columns.get("ring_id")
    if ring is None or ring.meaning_answered:
        return
    if not _holds_rings(layout, ring) and remarks.kind.last_resorts.get("ring_id", [""])[-1] == "number":
        for number in [header for header in remarks.unused_headers if header.meaning == "number"][:1]:
            if "name" in remarks.kind.columns:
                remarks.columns.setdefault("name", ring)
            remarks.note(f"read '{number.text}' as the ring and '{ring.text}' as its name")
            ring = remarks.columns["ring_id"] = number
    if ring.meaning == "number":
        _doubt_row_numbers(remarks, ring)
    parts = [h for h in remarks.unused_headers if h.meaning == "trajectory"]
    if (
        parts
        and remarks.kind.key == ("ring_id",)
        and all(re.fullmatch(r"\w+-\d+", t) for t in _texts(layout, parts[0]))
    ):
        remarks.ask_of_header(
            parts[0],
            "are these the figures of a trajectory, or of its whole ring?",
            Choice("of the trajectory", means(parts[0], "ring_id")),
            Choice("of the ring", leave_out(parts[0]).options),
        )


def _doubt_row_numbers(remarks: FileRemarks, number: Header) -> None:
    layout = remarks.layout
    named = [h for h in layout.headers if h.position != number.position and _holds_ring_names(layout, h)]
    rows = layout.sheet.rows[layout.first_data_row :]
    agreement = [
        meant == ring_ids.ring_id(text_of(row[number.position]))
        for header in named[:1]
        for row in rows
        if len(row) > max(header.position, number.position)
        and (meant := ring_ids.by_name(text_of(row[header.position])))
    ]
    ids = [text for text in _texts(layout, number) if ring_ids.is_numbered(text)]
    counts_rows = ids in ([str(n + start) for n in range(len(ids))] for start in (0, 1))
    if (not all(agreement)) if agreement else counts_rows:
        remarks.ask_of_header(
            number,
            "this may count the rows rather than name the rings",
            *_ring_choices(remarks, but=number),
            Choice("if these are the rings' numbers", means(number, "ring_id")),
        )


def _ring_choices(remarks: FileRemarks, but: Header | None = None) -> list[Choice]:
    layout, figures = remarks.layout, remarks.figure_headers
    free = [
        h for h in layout.headers if h != but and h not in figures and h != remarks.columns.get("scenario")
    ]
    choices = [
        Choice(f"if '{h.text}' names the rings", means(h, "ring_by_name"))
        for h in free
        if _holds_ring_names(layout, h)
    ]
    numbered = [h for h in free if _holds_rings(layout, h)]
    worded = [h for h in free if layout.sample(h) and not layout.has_figures(h)] * (not choices)
    return (choices + [Choice(f"if '{h.text}' is the ring", means(h, "ring_id")) for h in numbered + worded])[
        :_OFFERED
    ]


def ask_for_absent(remarks: FileRemarks) -> None:
    kind, layout = remarks.kind, remarks.layout
    given = {name.partition("@")[0] for name in remarks.columns}
    given |= {column for name in given if name in kind.aids for column in kind.aids[name].gives}
    given |= {"exceedance_probability"} if any("@" in name for name in remarks.columns) else set()
    for name in [name for name in kind.required_headers if name not in given] or ["a column with values"] * (
        len(given) < 2
    ):
        spec = kind.columns.get(name)
        if name == "ring_id":
            choices = [
                *_ring_choices(remarks),
                Choice("if it is all about one ring, such as 16", "--ring 16"),
            ]
        else:
            fitting = [h for h in remarks.unused_headers if spec and layout.has_figures(h) != spec.is_text]
            choices = [Choice(f"if that is '{h.text}'", means(h, name)) for h in fitting[:_OFFERED]]
        others = ", ".join(f"'{header.text}'" for header in remarks.unused_headers if header.text)
        cause = f"read as {kind.name}, the header in row {layout.header_row + 1} lacks {name}"
        remarks.ask_of_row(None, cause + f"; not used: {others}" * bool(others), *choices)


def ask_of_unknown_words(remarks: FileRemarks) -> None:
    """Every word and unit in a header that is used has to be understood."""
    for name, header in [*remarks.columns.items(), *remarks.twins.items()]:
        spec = remarks.kind.spec_of(name)
        own_words = {bare(word) for word in words_of(units.lowered(spec.unit))}
        unknown = [word for word in header.unknown if word not in own_words]
        quoted = f"'{' '.join(unknown)}'"
        if header.position in remarks.layout.sheet.marks.hidden_columns and not header.meaning_answered:
            choice = Choice("if it counts", means(header, str(header.meaning)))
            remarks.ask_of_header(header, "this column is hidden", choice, leave_out(header))
        elif header.meaning == AT_RETURN_PERIOD:
            unknown = []
        if spec.is_text:
            if unknown and name not in ("name", "description"):
                choice = Choice(f"if it is the {name} all the same", means(header, name))
                remarks.ask_of_header(header, f"{quoted} is not understood", choice, leave_out(header))
        elif units.STRANGE_UNIT.search(" ".join(header.unknown)) or not (
            header.unit_answered or _suits(header, spec)
        ):
            cause = f"the unit in this header is not understood; {name} is in {spec.unit}"
            remarks.ask_of_header(header, cause, *unit_choices(header, spec), leave_out(header))
        elif unknown:
            remarks.ask_of_header(
                header,
                f"{quoted} is not understood, and may change what the figures mean",
                *meaning_choices(remarks.kind, header),
                *unit_choices(header, spec)[1:],
                leave_out(header),
            )


def _suits(header: Header, spec: Column) -> bool:
    if spec.unit == "years":
        return not header.unit.euros
    if header.meaning in RETURN_PERIODS:
        return (
            header.unit.power >= 0 and not header.unit.euros
            if header.meaning == "return_period"
            else header.unit.suits(spec)
        )
    return header.unit.suits(spec)


def unit_choices(header: Header, spec: Column) -> list[Choice]:
    if spec.unit.startswith("M€"):
        offered = {
            "mln euro": "millions of euros",
            "euro": "euros",
            "x 1000 euro": "thousands of euros",
            "mld euro": "billions",
        }
    elif spec.is_part and header.meaning != "return_period":
        offered = {"1": "plain fractions", "%": "hundredths", "promille": "thousandths"}
    else:
        offered = {"1": spec.unit if header.meaning != "return_period" else "years", "x 1000": "thousands"}
    choices = [Choice(f"if the cells are {words}", has_unit(header, unit)) for unit, words in offered.items()]
    return [
        *choices,
        Choice(
            "for another factor, such as 0.5",
            has_unit(header, f"x 0.5{' mln euro' * spec.unit.startswith('M€')}"),
        ),
    ]


_IN_WORDS = {
    "f_e": "the share who evacuate",
    "f_e_change": "to be added to the share who evacuate",
    "flood_probability": "the ring's flood probability per year",
    "scenario_probability": "each scenario's own probability per year",
    "conditional_probability": "each scenario's share, given a flood",
    "exceedance_probability": "the yearly probability of that toll or more",
    "return_period": "a return period in years",
    "fatalities": "the deaths in one flood",
    "expected_fatalities": "the expected deaths per year",
    "fatalities_before_evacuation": "the deaths in one flood if nobody evacuates",
}


def meaning_choices(kind: Kind, header: Header, quantity: str | None = None) -> list[Choice]:
    """What a column about this quantity can be in this kind of table."""
    quantity = quantity or header.quantity
    meanings = [header.meaning] if header.meaning and kind.column_for(header.meaning, set()) else []
    meanings = [meaning for meaning in meanings if meaning != "probability" or kind.name == "activities"]
    meanings += kind.meanings_of(quantity)
    meanings += [name for name in kind.columns if name == f"{quantity}_change"]
    return [
        Choice(
            f"if it is {_IN_WORDS.get(meaning, f'{meaning} as it stands')}",
            option("column", f"{header.handle}={meaning}"),
        )
        for meaning in dict.fromkeys(meanings)
    ]
