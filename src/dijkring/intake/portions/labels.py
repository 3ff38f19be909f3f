"""Finds the label in a header such as "Kans 2050 hoog", and the variant that a label stands for."""

from collections.abc import Iterable, Mapping, Sequence

from dijkring.intake.vocabulary import pattern
from dijkring.intake.words import units
from dijkring.intake.words.cases import PROJECTIONS, label_words
from dijkring.intake.words.headers import Header, words_of
from dijkring.settings.variant_names import is_same, is_the_base, key_of


def labels_of(headers: Sequence[Header], besides: Sequence[Header] = ()) -> dict[int, str]:
    """Returns by its position the label of each header: the words, as written, in which it differs.

    `besides` are headers of the same figure without a label. A year is no part of a label, and where the
    headers differ in nothing else, the label is the words that are not understood.
    """
    words = {own.position: label_words(f"{own.text} {own.around}") for own in (*headers, *besides)}
    labels = differing(words)
    for header in headers:
        unknown = [
            word
            for word in words[header.position]
            if set(words_of(units.lowered(word))) & set(header.unknown)
        ]
        labels[header.position] = labels[header.position] or " ".join(unknown)
    return {header.position: labels[header.position] for header in headers}


def without_label(header: Header) -> Header:
    """Returns a header without its unknown words, unless those may be a unit. "Ln" is a climate here."""
    unknown = tuple(word for word in header.unknown if word != "ln")
    return header._replace(unknown=unknown if pattern("strange_unit").search(" ".join(unknown)) else ())


def differing(words: Mapping[int, list[str]]) -> dict[int, str]:
    """Returns of each list the words that not all lists have. "Zonder" keeps what follows it."""
    folded = [{word.casefold() for word in own} for own in words.values()]
    shared = set.intersection(*folded) if folded else set()
    labels = {}
    for key, own in words.items():
        kept = [word for word in own if word.casefold() not in shared]
        if kept and pattern("unfinished", PROJECTIONS).fullmatch(units.lowered(kept[-1])):
            kept += own[own.index(kept[-1]) + 1 :]
        labels[key] = " ".join(kept)
    return labels


def variants_called(labels: Mapping[int, str], base: str | None) -> dict[int, str | None]:
    """Returns for each label the name of its variant, which is None for the base.

    Labels that differ only in case or spacing are one variant, spelled as it comes first.
    """
    names: dict[str, str] = {}
    return {
        key: None if is_for_the_base(label, base) else names.setdefault(key_of(label), label)
        for key, label in labels.items()
    }


def is_for_the_base(label: str, base: str | None) -> bool:
    return not label or is_the_base(label) or is_same(base, label)


def quoted(names: Iterable[str]) -> str:
    return ", ".join(f"'{name}'" for name in dict.fromkeys(names))
