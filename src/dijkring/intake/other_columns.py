"""The columns that fill nothing: each is harmless, or a question."""

import re

import numpy as np
import pandas as pd

from dijkring.errors import Choice, excerpt, option
from dijkring.intake import numbers, units, wording
from dijkring.intake.columns import meaning_choices
from dijkring.intake.headers import Header
from dijkring.intake.layout import SideText
from dijkring.intake.remarks import FileRemarks, keep_or_skip, leave_out, means
from dijkring.intake.sheet import text_of

_MOST_GROUPS_OFFERED, _REMARKS_READ = 6, 20_000
_YES_OR_NO = re.compile(r"ja|nee|yes|no|geen|none|met|zonder|with|without", re.IGNORECASE)


def account_for(remarks: FileRemarks) -> None:
    headers = remarks.unused_headers
    headers += [
        Header(at, "", handle=f"#{at + 1}") for at in remarks.cells if at >= len(remarks.layout.headers)
    ]
    skipped = [
        f"'{header.text}'" for header in remarks.layout.headers if header.position in remarks.layout.ignored
    ]
    for header in headers:
        codes, distinct = pd.factorize(remarks.cells[header.position].to_numpy())
        texts = [text_of(cell) for cell in distinct[:_REMARKS_READ]]
        if (
            header.position in {h.position for h in remarks.columns.values()}
            or header.position in remarks.layout.ignored
        ):
            continue
        if header.text or any(texts):
            skipped.append(f"'{header.text}'" if header.text else f"{header.position + 1} (no header)")
        if any(texts):
            _ask_if_a_quantity(remarks, header, texts)
            _ask_if_it_splits_rings(remarks, header, pd.Series(codes, remarks.cells.index), texts)
            _read_its_remarks(remarks, header, codes, texts)
    if skipped:
        remarks.note(f"ignored column{'s' * (len(skipped) > 1)} {', '.join(skipped)}")


def _ask_if_a_quantity(remarks: FileRemarks, header: Header, texts: list[str]) -> None:
    name = units.lowered(header.text)
    filled = [text for text in texts[:500] if numbers.read(text).form not in ("empty", "missing")]
    has_figures = any(numbers.is_figure(text) or numbers.read(text).form == "bound" for text in filled)
    if not (has_figures or any(map(_YES_OR_NO.fullmatch, filled))):
        return
    quantity = header.quantity or next(
        (q for q, word in wording.QUANTITIES.items() if word.search(name)), None
    )
    lacks_probability = not any(used.quantity == "probability" for used in remarks.columns.values())
    looks_like_one = wording.NORM.search(name) or all(numbers.read(text).form == "ratio" for text in filled)
    if quantity and (header.meaning or not wording.ABOUT.search(name)):
        cause = f"this column seems to hold {_QUANTITY_IN_WORDS[quantity]}, and would not be used"
    elif lacks_probability and looks_like_one and remarks.kind.meanings_of("probability"):
        quantity, cause = "probability", "this may be a probability, or a norm, which is none"
    elif has_figures and wording.MODIFIER.search(name):
        quantity, cause = (
            "probability" * (remarks.kind.name == "scenarios"),
            "this column may change other figures, and would not be used",
        )
    else:
        return
    choices = meaning_choices(remarks.kind, header, quantity)
    if not quantity:
        choices = [
            Choice(f"to use it for '{used.text}'", means(header, str(used.meaning)))
            for used in remarks.figure_headers
        ]
    tolls = [used for used in remarks.columns.values() if used.meaning in ("fatalities", "mean_fatalities")]
    if quantity == "f_e" and tolls and has_figures and "fatalities_before_evacuation" in remarks.kind.aids:
        options = f"{means(tolls[0], 'fatalities_before_evacuation')} {means(header, 'f_e')}"
        choices = [Choice("if the tolls are still to be reduced by it", options)]
    remarks.ask_of_header(header, f"read as {remarks.kind.name}, {cause}", *choices, leave_out(header))


_QUANTITY_IN_WORDS = {
    "probability": "a probability",
    "toll": "a toll",
    "f_d": "a mortality",
    "f_e": "evacuation",
    "f_exp": "the exposed share",
    "damage": "a damage",
    "inhabitants": "inhabitants",
}


def only_choices(header: Header, values: list[str]) -> list[Choice]:
    return [
        Choice(f"to read only '{value}'", option("only", f"{header.handle}={value}"))
        for value in values[:_MOST_GROUPS_OFFERED]
    ]


def _ask_if_it_splits_rings(remarks: FileRemarks, header: Header, codes: pd.Series, texts: list[str]) -> None:
    """Rows of one ring are combined, which is wrong if they are alternatives, such as two years."""
    kind, name = remarks.kind, units.lowered(header.text)
    if kind.keys_repeat and len(texts) > 1 and wording.HORIZON.search(name):
        choices = [
            *only_choices(header, [text for text in texts if text]),
            Choice("if they do belong together", leave_out(header).options),
        ]
        remarks.ask_of_header(
            header, "rows for different years or climates would be taken together", *choices
        )
    if len(kind.key) == 1 or kind.subject != "ring_id" or not 1 < len(texts) < _REMARKS_READ:
        return
    is_curve = kind.wide_column is not None
    surely = bool(wording.VARIANT.search(name)) or (
        sum(map(bool, map(wording.VARIANT_VALUE.fullmatch, texts))) >= max(len(texts) / 2, 1)
        and not (wording.DESCRIPTIVE.search(name) or wording.FREE_TEXT.search(name))
    )
    if wording.PARTS.search(name) and not wording.DESCRIPTIVE.search(name) and not surely:
        if not is_curve:
            return
        surely = True
    describes = wording.ABOUT.search(name) or wording.DESCRIPTIVE.search(name) or header.meaning == "number"
    measures = any(
        numbers.is_figure(text) and not re.fullmatch(r"\d|(?:19|20|21)\d\d", text) for text in texts
    )
    rings = remarks.cells[remarks.columns["ring_id"].position]
    if not surely and (measures or (describes and not _repeats_probabilities(remarks, rings, codes))):
        return
    sizes = codes.groupby([rings.map(text_of), codes]).size()
    by_ring = sizes.groupby(level=0).agg(["count", "min", "max", "sum"]).query("sum > 1")
    split = by_ring["count"] > 1
    if not surely:
        # Alternatives repeat a ring's rows, so they come in groups of much the same size.
        split &= (by_ring["min"] > 1) & (by_ring["max"] <= 1.5 * by_ring["min"])
    if split.any() and (surely or split.mean() >= 0.5):
        remarks.ask_of_header(
            header,
            f"this column splits the rows of ring {split.idxmax()} into groups, which would be taken "
            f"together",
            *only_choices(header, [text for text in texts if text]),
            Choice("if they do belong together", leave_out(header).options),
        )


def _repeats_probabilities(remarks: FileRemarks, rings: pd.Series, codes: pd.Series) -> bool:
    """Whether two groups of a ring have the same several probabilities, as two models of one flood have."""
    if "probability" not in remarks.columns or codes.max() >= _MOST_GROUPS_OFFERED:
        return False
    groups = (
        remarks.cells[remarks.columns["probability"].position]
        .groupby([rings.map(text_of), codes])
        .agg(frozenset)
    )
    return bool(
        groups[groups.map(len) > 1]
        .droplevel(1)
        .rename_axis("ring")
        .rename("set")
        .reset_index()
        .duplicated()
        .any()
    )


def _read_its_remarks(remarks: FileRemarks, header: Header, codes: np.ndarray, texts: list[str]) -> None:
    dismissal, place = leave_out(header).options, f"column '{header.text or header.position + 1}'"
    judges_rings = remarks.kind.name == "inventory" and "flood_probability" in remarks.columns
    for code, text in enumerate(texts):
        if (len(text) == 1 and text not in "%‰€") or numbers.is_figure(text):
            continue
        remarks.layout.side_texts.append(
            SideText(text, place, dismissal, loose=True, of_some_rows=bool(header.text) and len(texts) > 1)
        )
        is_norm = (
            judges_rings
            and len(text.split()) < 3
            and wording.NORM.search(text)
            and not re.search("voldoe|onder |boven |meets", text)
        )
        if is_norm or wording.VOID.search(text):
            for row in remarks.cells.index[codes == code].difference(list(remarks.kept_rows)):
                choices = [*keep_or_skip(row), Choice("if that column decides nothing", dismissal)]
                remarks.ask_of_row(row, f"{place} says '{excerpt(text)}'", *choices)
