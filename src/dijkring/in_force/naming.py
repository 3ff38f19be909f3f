"""How the messages about what is in force name their subjects."""

from collections.abc import Sequence

from dijkring.messages import Joined, Message, Text
from dijkring.registers.trajectory_register import trajectory_ids
from dijkring.schemas.kind import Kind


def subject_in_words(kind: Kind, subject: str) -> Text:
    """Returns a subject as a message names it, such as "ring 17".

    A new kind whose subject has no word of its own goes by its column.
    """
    if kind.name == "sections":
        return place_in_words(subject)
    words = {
        "ring_id": Message("subject.ring", ring=subject),
        "trajectory_id": Message("subject.trajectory", trajectory=subject),
        "measure": Message("subject.measure", measure=subject),
        "activity": Message("subject.activity", activity=subject),
        "area": Message("subject.area", area=subject),
        "location": Message("subject.location", location=subject),
    }
    return words.get(kind.subject, f"{kind.subject.removesuffix('_id')} {subject}")


def place_in_words(place_id: str) -> Text:
    if place_id in trajectory_ids():
        return Message("subject.trajectory", trajectory=place_id)
    return Message("subject.ring", ring=place_id)


def about(subject: Text, text: Text) -> Text:
    return Joined([subject, text], ": ")


def with_and(names: Sequence[Text]) -> Text:
    first, *others = names
    return Message("subject.both", first=first, second=with_and(others)) if others else first
