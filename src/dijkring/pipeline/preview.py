"""What a file would do, without a run."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from dijkring.enquiries.consequences import outlook_changes, outlook_of, ring_changes
from dijkring.enquiries.read_back import effects_of_delivery
from dijkring.errors import BusyError
from dijkring.files.workspace import Workspace
from dijkring.findings import Finding, note, warning
from dijkring.in_force.evacuation_limits import evacuation_warnings
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.rules import rules_of
from dijkring.in_force.variant_vetting import vet_all
from dijkring.in_force.variants import AllInForce, Combination, refuse_too_many, variants_of
from dijkring.in_force.vetting import Incoming, Vetted
from dijkring.intake.delivery import Delivery
from dijkring.intake.layouts import Memory
from dijkring.intake.read import read_bytes
from dijkring.messages import Joined, Message
from dijkring.pipeline import input_files, remembering
from dijkring.pipeline.delivering import say_if_meant_for_a_variant
from dijkring.report.sections.law.sentences import standing_in_words
from dijkring.report.sections.outlook.sentences import growth_in_words
from dijkring.report.words import Words
from dijkring.results.law.standing import standing_of
from dijkring.results.outlook.outlook_tables import growth_table
from dijkring.settings.answers import Answers
from dijkring.settings.model import Settings, load_settings
from dijkring.warehouse.pending import Pending
from dijkring.warehouse.reading import open_for_reading
from dijkring.warehouse.store import Store

_CHECKED_AHEAD_BYTES = 10 * 2**20


def stored_inputs(workspace: Workspace) -> tuple[AllInForce, int]:
    """Returns what is in force, and the number that the next delivery gets."""
    if not workspace.warehouse.exists():
        return AllInForce(InForce()), 1
    with open_for_reading(workspace.warehouse) as connection:
        store = Store(connection)
        return AllInForce.of(store), store.next_id("deliveries", "delivery_id")


class Previewed(NamedTuple):
    delivery: Delivery
    notes: list[Finding]
    # For measures and breaches: what the rows do.
    effects: pd.DataFrame | None = None


class Preview(NamedTuple):
    deliveries: list[Previewed]
    # The rings that would change; None where that cannot be told.
    changes: pd.DataFrame | None
    beta: float
    # If the outlook would change: its figures, and the growth that they rest on in words.
    outlook: tuple[pd.DataFrame, str] | None = None
    # If it would change how many trajectories are over their lower limit: a sentence on that.
    law: Sequence[str] = ()
    # All of the above is about the base. These are the same for each variant that a delivery is for.
    in_variants: Mapping[str, "Preview"] = {}

    @property
    def all_deliveries(self) -> list[Previewed]:
        return [entry for own in (self, *self.in_variants.values()) for entry in own.deliveries]


def check(workspace: Workspace, paths: Sequence[Path], answers: Answers, bundled: bool = False) -> Preview:
    """Returns what the files would do, with `bundled` on top of the bundled tables. It keeps no lock."""
    settings = load_settings(workspace.settings)
    parts = _read(workspace, paths, settings, answers)
    before, next_id = stored_inputs(workspace)
    if bundled:
        before, taken = vet_all(
            before, input_files.read_together(input_files.bundled_files()), next_id, settings
        )
        next_id += len(taken)
    if next_id == 1 and (delivery := _lone_update(parts)):
        alone = note(Message("reading.builds_on"))
        return Preview([Previewed(delivery, [*delivery.notes, alone])], None, settings.betas[0])
    after, vetted = vet_all(before, parts, next_id, settings)
    if workspace.warehouse.exists():
        with open_for_reading(workspace.warehouse) as connection:
            say_if_meant_for_a_variant(Store(connection), vetted)
    old_rings = RingSet(before.base, settings)
    new_rings = RingSet(after.base, settings, old_rings)
    of_the_base = [entry for entry in vetted if entry.delivery.variant is None]
    if of_the_base:
        of_the_base[-1].notes.extend(_variants_left_out(before, old_rings, after, new_rings))
    in_variants = {}
    for variant in after.variants(settings):
        if own := [entry for entry in vetted if entry.delivery.variant == variant.name]:
            own_settings = Combination((variant,)).settings_on(settings)
            earlier = [stored for stored in variant.deliveries if stored.delivery_id < next_id]
            old, new = (after.base.with_deliveries(stored) for stored in (earlier, variant.deliveries))
            rings = [RingSet(in_force, own_settings, new_rings) for in_force in (old, new)]
            in_variants[variant.name] = _preview(own, old, rings[0], new, rings[1])
    base = _preview(of_the_base, before.base, old_rings, after.base, new_rings)
    return base._replace(in_variants=in_variants)


def _preview(
    vetted: Sequence[Vetted], before: InForce, old_rings: RingSet, after: InForce, new_rings: RingSet
) -> Preview:
    """Returns what these deliveries change, in the base or in their variant."""
    settings = new_rings.settings
    if not vetted:
        return Preview([], None, settings.betas[0])
    previewed = []
    for _, delivery, status, notes in vetted:
        if status == "unchanged":
            notes.append(note(Message("reading.would_change_nothing")))
        previewed.append(
            Previewed(delivery, notes, effects_of_delivery(new_rings, delivery.kind, delivery.table))
        )
    old_warnings = evacuation_warnings(old_rings, old_rings.measures_in(before.table("measures")))
    new_warnings = evacuation_warnings(new_rings, new_rings.measures_in(after.table("measures")))
    # The notes have those on the files' own measures already.
    own_measures = {name for entry in vetted for name in entry.delivery.table.get("measure", ())}
    for name, text in new_warnings.items():
        if name not in own_measures and text != old_warnings.get(name):
            previewed[-1].notes.append(warning(Joined([f"'{name}'", text], ": ")))
    outlook = None
    if (ahead := outlook_of(new_rings, after)) and len(figures := outlook_changes(old_rings, before, ahead)):
        outlook = figures, growth_in_words(Words(settings.language), growth_table(ahead), ahead.base_year)
    standing = standing_of(new_rings)
    law = standing_in_words(Words(settings.language), standing) if standing != standing_of(old_rings) else []
    return Preview(previewed, ring_changes(old_rings, new_rings), settings.betas[0], outlook, law)


def _variants_left_out(
    before: AllInForce, old_rings: RingSet, after: AllInForce, new_rings: RingSet
) -> Iterator[Finding]:
    """Yields a warning for each variant that the change of the base makes impossible."""
    for variant in after.variants(new_rings.settings):
        reason = Combination((variant,)).obstacle(after.base, new_rings)
        if reason and not Combination((variant,)).obstacle(before.base, old_rings):
            yield warning(Message("variants.would_be_left_out", name=variant.name, reason=reason))


def check_ahead(
    workspace: Workspace, paths: Sequence[Path], settings: Settings, answers: Answers, bundled: bool
) -> None:
    """Refuses what is sure to be refused; with large files, only what takes no time to find."""
    refuse_too_many(variants_of([], settings))
    if any(path.exists() and path.stat().st_size >= _CHECKED_AHEAD_BYTES for path in paths):
        for path in paths:
            read_bytes(path)
        return
    # How a file is read depends on the earlier deliveries, and a run that is under way may add to those.
    if paths and _is_at_rest(workspace):
        with contextlib.suppress(BusyError):
            parts = _read(workspace, paths, settings, answers)
            # The questions on a workbook's edits come from what is in force.
            if any(not isinstance(part, Delivery) for part in parts):
                check(workspace, paths, answers, bundled)


def _read(
    workspace: Workspace, paths: Sequence[Path], settings: Settings, answers: Answers
) -> list[Incoming]:
    memory = Memory()
    if workspace.warehouse.exists():
        with open_for_reading(workspace.warehouse) as connection:
            memory = remembering.memory_of(Store(connection), settings)
    return input_files.read_together(input_files.files_of_a_command(paths, settings, memory, answers))


def _is_at_rest(workspace: Workspace) -> bool:
    return not workspace.staging.exists() and not Pending(workspace).warehouse.exists()


def _lone_update(parts: Sequence[Incoming]) -> Delivery | None:
    """Returns the only table, if that makes no sense in an empty workspace."""
    first = parts[0]
    if len(parts) == 1 and isinstance(first, Delivery):
        return None if rules_of(first.kind).stands_alone(set(first.headers)) else first
    return None
