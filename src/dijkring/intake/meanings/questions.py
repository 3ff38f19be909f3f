"""What has to be asked about the kind of table, and about the columns that are used or lacking."""

import re

from dijkring.findings import Choice
from dijkring.intake.cells.sheet import text_of
from dijkring.intake.findings import Findings, leave_out, means
from dijkring.intake.locating.table import Table, cell_at
from dijkring.intake.meanings.assignment import Meanings
from dijkring.intake.meanings.choices import scale_choices, unit_choices
from dijkring.intake.meanings.offers import Offers
from dijkring.intake.profiles.profile import Profile, Sort
from dijkring.intake.words import units
from dijkring.intake.words.headers import Header, words_of
from dijkring.registers import ring_ids
from dijkring.registers.spelling import bare
from dijkring.schemas.common_headers import AT_RETURN_PERIOD
from dijkring.schemas.kind import Kind
from dijkring.schemas.table import YEARLY_PROBABILITY, Column


def about_three_kinds(table: Table, meanings: Meanings, offers: Offers) -> Findings:
    found = table.findings()
    found.ask_of_row(
        None,
        "a probability with a toll can be three kinds of table",
        Choice("if a row is a ring's flood probability and mean toll", "--kind inventory"),
        Choice("if a row is a scenario with its own probability", "--kind scenarios"),
        Choice("if a row is the probability of that toll or more", "--kind fn_points"),
        *offers.other_kinds(),
    )
    for header in meanings.unused_headers:
        if not header.meaning and (choices := offers.for_column(header)):
            found.hint(header, *choices)
    return found


def about_rivals(table: Table, meanings: Meanings, offers: Offers) -> Findings:
    """Where two headers give one figure, one of them may also be something else."""
    found = table.findings()
    for column, rivals in meanings.rivals.items():
        names = " and ".join(f"'{header.text}'" for header in rivals)
        choices = [Choice(f"to use '{h.text}'", means(h, str(h.meaning))) for h in rivals]
        for header in rivals:
            if header.unknown:
                choices += offers.for_a_rival(header)
        cause = f"columns {names} {'both' if len(rivals) == 2 else 'all'} give {column}"
        found.ask_of_header(rivals[0], cause, *choices)
    return found


def about_what_lacks(table: Table, meanings: Meanings, offers: Offers) -> Findings:
    """Also whether another kind of table would use more of the file."""
    found = table.findings()
    kind = meanings.kind
    unused = ", ".join(f"'{header.text}'" for header in meanings.unused_headers if header.text)
    not_used = f"; not used: {unused}" if unused else ""
    lacking = meanings.lacking
    ring = meanings.columns.get("ring_id")
    has_only_numbers_and_names = not meanings.figure_columns and ring and ring.meaning == "number"
    if not lacking and has_only_numbers_and_names:
        lacking = [tuple(name for name, spec in kind.columns.items() if not spec.is_text)]
    for names in lacking:
        choices = offers.for_slots(names)
        if names == ("ring_id",):
            choices.append(Choice("if it is all about one ring, such as 16", "--ring 16", example="16"))
        if names == lacking[0]:
            choices += offers.other_kinds()
        what = names[0] if len(names) == 1 else "a column with values"
        if names == tuple(kind.needs_one_of):
            what = f"an effect, such as {names[0]}"
        cause = f"read as {kind.name}, the header in row {table.header_row + 1} lacks {what}{not_used}"
        found.ask_of_row(None, cause, *choices)
    if not lacking and (better := offers.other_kinds(only_better=True)):
        as_it_is = Choice(f"if it is a table of {kind.titles['en']}", f"--kind {kind.name}")
        cause = f"read as {kind.name}, but another kind of table would use more of it{not_used}"
        found.ask_of_row(None, cause, *better, as_it_is)
    return found


def about_the_ring(table: Table, meanings: Meanings, profiles: list[Profile]) -> Findings:
    ring = meanings.columns.get("ring_id")
    if ring is None or ring.meaning_answered or ring.position >= len(profiles):
        return table.findings()
    found = _about_a_bare_number(table, meanings, profiles, ring)
    return found + _about_trajectories_beside_rings(table, meanings, profiles)


def _about_a_bare_number(table: Table, meanings: Meanings, profiles: list[Profile], ring: Header) -> Findings:
    """A column "nr" that is read as the ring may only count the rows."""
    found = table.findings()
    others = [header for header in meanings.headers if header is not ring]
    named = [header for header in others if Sort.RING_NAMES in profiles[header.position]]
    if ring.meaning != "number" or not _may_count_the_rows(table, ring, named, profiles[ring.position]):
        return found
    choices = [
        Choice(f"if '{header.text}' names the rings", means(header, "ring_by_name")) for header in named
    ]
    for header in meanings.unused_headers:
        can_be_rings = profiles[header.position].sorts & {Sort.RING_IDS, Sort.TRAJECTORY_IDS, Sort.LABELS}
        if can_be_rings and header not in named:
            choices.append(Choice(f"if '{header.text}' is the ring", means(header, "ring_id")))
    choices.append(Choice("if these are the rings' numbers", means(ring, "ring_id")))
    found.ask_of_header(ring, "this may count the rows rather than name the rings", *choices)
    return found


def _about_trajectories_beside_rings(table: Table, meanings: Meanings, profiles: list[Profile]) -> Findings:
    """In a table with a row for each ring, an unused trajectory may be what the figures are of."""
    found = table.findings()
    parts = [header for header in meanings.unused_headers if Sort.TRAJECTORY_IDS in profiles[header.position]]
    if not parts or meanings.kind.key != ("ring_id",):
        return found
    trajectory = parts[0]
    if all(map(ring_ids.is_numbered, profiles[trajectory.position].texts)):
        found.ask_of_header(
            trajectory,
            "are these the figures of a trajectory, or of its whole ring?",
            Choice("of the trajectory", means(trajectory, "ring_id")),
            leave_out(trajectory, "of the ring"),
        )
    return found


def _may_count_the_rows(table: Table, number: Header, named: list[Header], profile: Profile) -> bool:
    """The names beside the numbers decide, if there are any."""
    agreement = []
    if named:
        for row in table.rows[table.first_data_row :]:
            if by_name := ring_ids.by_name(text_of(cell_at(row, named[0].position))):
                by_number = ring_ids.ring_id(text_of(cell_at(row, number.position)))
                agreement.append(by_name == by_number)
    if agreement:
        return not all(agreement)
    return Sort.ROW_NUMBERS in profile or list(profile.texts) in (["0"], ["1"])


def about_used_headers(table: Table, meanings: Meanings, offers: Offers) -> Findings:
    """Every word and unit in a header that is used has to be understood."""
    found = table.findings()
    kind = meanings.kind
    for name, header in [*meanings.columns.items(), *meanings.twins.items()]:
        spec = kind.spec_of(name)
        unknown = _words_not_understood(kind, name, header)
        quoted = f"'{' '.join(unknown)}'"
        if header.position in table.sheet.marks.hidden_columns and not header.meaning_answered:
            choice = Choice("if it counts", means(header, str(header.meaning)))
            found.ask_of_header(header, "this column is hidden", choice, leave_out(header))
        elif spec.is_text:
            if unknown and name not in ("name", "description"):
                choice = Choice(f"if it is the {name} all the same", means(header, name))
                others = [other for other in offers.for_column(header) if other.options != choice.options]
                found.ask_of_header(header, f"{quoted} is not understood", choice, *others, leave_out(header))
        elif header.open_meanings:
            choices = offers.for_column(header, meanings_first=header.open_meanings)
            found.ask_of_header(header, "this can be read in more than one way", *choices, leave_out(header))
        elif not _is_unit_understood(header, spec):
            cause = f"the unit in this header is not understood; {name} is in {spec.unit}"
            others = offers.for_column(header) if header.unit.per_km or header.unit.per_year else []
            found.ask_of_header(header, cause, *others, *unit_choices(header, spec), leave_out(header))
        elif unknown:
            found.ask_of_header(
                header,
                f"{quoted} is not understood, and may change what the figures mean",
                *offers.by_words_and_cells(header),
                *scale_choices(header, spec),
                leave_out(header),
            )
    return found


def _words_not_understood(kind: Kind, name: str, header: Header) -> list[str]:
    """The header's unknown words, less those that are natural for this column and this kind."""
    if header.meaning == AT_RETURN_PERIOD:
        return []
    of_its_unit = {bare(word) for word in words_of(units.lowered(kind.spec_of(name).unit))}
    unknown = [word for word in header.unknown if word not in of_its_unit and word not in kind.own_words]
    if name == kind.subject and kind.subject_by_cells:
        return [word for word in unknown if not re.search(kind.subject_by_cells.stems, word)]
    return unknown


def _is_unit_understood(header: Header, spec: Column) -> bool:
    if units.STRANGE_UNIT.search(" ".join(header.unknown)):
        return False
    return header.unit_answered or _suits(header, spec)


def _suits(header: Header, spec: Column) -> bool:
    if spec.name == "return_period" and header.meaning == "exceedance_probability":
        return header.unit.suits(YEARLY_PROBABILITY)
    if spec.unit == "years":
        return not header.unit.euros
    if header.meaning == "return_period":
        return header.unit.power >= 0 and not header.unit.euros
    return header.unit.suits(spec)
