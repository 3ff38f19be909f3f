"""What measures would do, and which to buy, from the inputs in force and without a run."""

import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from dijkring.enquiries import whatif
from dijkring.enquiries.area_programme import AreaProgramme, best_for_area
from dijkring.enquiries.work_order import Order, order_of_work
from dijkring.errors import InputError
from dijkring.files.workspace import Workspace
from dijkring.in_force.areas import area_called
from dijkring.in_force.replay import InForce
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.variant_vetting import vet_all
from dijkring.in_force.variants import combination_called, reason_of, variants_of
from dijkring.intake.cells import numbers
from dijkring.messages import Message, Text
from dijkring.pipeline import input_files
from dijkring.pipeline.preview import stored_inputs
from dijkring.results.collecting import Results, checked
from dijkring.results.law.standing import standing_of
from dijkring.results.programmes.choice import ProgrammeChoice
from dijkring.schemas import INPUTS
from dijkring.schemas.table import columns_of
from dijkring.settings.model import load_settings
from dijkring.warehouse.reading import any_is_invented, open_for_reading, rests_on_invented_data
from dijkring.warehouse.store import Store

_LAST_YEAR = 2300


def what_if(
    workspace: Workspace,
    ring: str,
    options: Mapping[str, str],
    for_a_program: bool = False,
    variant: str | None = None,
) -> tuple[str, list[tuple[str, Any, Any]], list[whatif.Remark]]:
    """Returns the ring or trajectory that was meant, its figures, and what there is to say about them.

    For a program, as in SQL, a national verdict is that of the rings with data.
    """
    on_sections = {name: options[name] for name in ("section", "mechanism") if name in options}
    if len(options) == len(on_sections):
        raise InputError(Message("advice.give_a_change"))
    if {"probability_factor", "flood_probability"} <= options.keys():
        raise InputError(Message("advice.factor_or_probability"))
    change: dict[str, Any] = {
        name: _option_value(name, options[name]) for name in options if name not in on_sections
    }
    change |= on_sections
    _, rings = _in_force(workspace, variant)
    subject = whatif.subject_named(rings, ring)
    is_complete = standing_of(rings).is_complete
    figures = whatif.what_if(rings, subject, change, can_pass=is_complete or for_a_program)
    remarks = whatif.remarks(rings, subject, change)
    if not is_complete and subject in rings.places.by_id:
        beta = rings.settings.betas[0]
        index = next(after for name, _, after in figures if name == "national_total_risk")
        percent = float(f"{100 * index / rings.limit_total_risk(beta):.3g}")
        remarks.append(whatif.Remark("whatif_remark.undecided", {"percent": percent, "beta": beta}))
    return _with_its_name(rings, subject), figures, remarks


def _with_its_name(rings: RingSet, subject: str) -> str:
    """Returns a text such as "17 IJsselmonde" for a ring, or "17-1 (IJsselmonde)" for a trajectory."""
    if subject not in rings.places.by_id:
        return subject
    index, trajectory = rings.places.by_id[subject]
    name = rings.inputs["name"][index]
    if name == subject:
        return subject
    if trajectory is None:
        return f"{subject} {name}"
    return f"{subject} ({name})"


def _in_force(
    workspace: Workspace, variant: str | None, betas: Sequence[float] = ()
) -> tuple[InForce, RingSet]:
    """Returns the inputs and the rings of the base or a variant. Without a warehouse the base is bundled."""
    settings = load_settings(workspace.settings, betas)
    held, _ = stored_inputs(workspace)
    if not workspace.warehouse.exists():
        held, _ = vet_all(held, input_files.read_together(input_files.bundled_files()), 1, settings)
    rings = RingSet(held.base, settings)
    combination = combination_called(variant, held.variants(settings))
    if not combination.variants:
        return held.base, rings
    try:
        in_force, rings, _ = combination.worked_out(held.base, rings)
    except InputError as error:
        raise InputError(
            Message("variants.impossible", name=combination.name, reason=reason_of(error))
        ) from None
    return in_force, rings


def about_a_variant(workspace: Workspace, variant: str) -> list[Text]:
    """Returns which variant an answer is about, and a caveat if any of its own deliveries is invented."""
    if not workspace.warehouse.exists():
        return [Message("variants.figures_of", name=variant)]
    with open_for_reading(workspace.warehouse) as connection:
        variants = variants_of(Store(connection).in_variants(), load_settings(workspace.settings))
        combination = combination_called(variant, variants)
        own_ids = [own.delivery_id for own in combination.deliveries]
        is_news = any_is_invented(connection, own_ids) and not rests_on_invented_data(connection)
    about = Message("variants.figures_of", name=combination.name)
    return [about, Message("command.invented")] if is_news else [about]


def programmes(
    workspace: Workspace,
    betas: Sequence[float],
    budget: float | None,
    most: int | None,
    variant: str | None = None,
) -> Results:
    """Returns the programme's tables for these β, or else for the first `most` of the settings."""
    if budget is not None and not budget >= 0:
        raise InputError(Message("advice.wrong_budget", budget=budget))
    in_force, rings = _in_force(workspace, variant, [float(beta) for beta in betas])
    if not rings.models:
        raise InputError(Message("advice.no_rings"))
    choice = ProgrammeChoice(rings, in_force)
    answers = {beta: choice.answer(beta, budget) for beta in rings.settings.betas[:most]}
    tables = choice.tables(answers)
    tables["cut_evacuations"] = choice.cut_evacuations()
    tables["national_standing"] = [standing_of(rings)._asdict()]
    return checked(tables)


def area_programme(
    workspace: Workspace, area_name: str, budget: float, variant: str | None = None
) -> AreaProgramme:
    if not budget >= 0:
        raise InputError(Message("advice.wrong_budget", budget=budget))
    in_force, rings = _in_force(workspace, variant)
    area = area_called(area_name, in_force, rings)
    if not area.by_ring:
        raise InputError(Message("areas.no_tolls", area=area.name))
    return best_for_area(rings, in_force, area, budget)


def work_order(
    workspace: Workspace,
    betas: Sequence[float],
    budget_meur: float,
    until: int,
    goal: str = "lives",
    area_name: str | None = None,
    variant: str | None = None,
) -> Order:
    if goal not in ("lives", "law"):
        raise InputError(Message("advice.wrong_goal", goal=goal))
    if not 0 <= budget_meur < math.inf:
        raise InputError(Message("advice.wrong_yearly_budget", budget_meur=budget_meur))
    base_year = load_settings(workspace.settings).outlook.base_year
    if base_year is None:
        raise InputError(
            Message("advice.needs_base_year", settings=workspace.settings, year=date.today().year)
        )
    if not base_year < until <= _LAST_YEAR:
        raise InputError(
            Message("advice.wrong_last_year", until=until, base_year=base_year, last_year=_LAST_YEAR)
        )
    in_force, rings = _in_force(workspace, variant, [float(beta) for beta in betas])
    if not rings.models and goal == "lives":
        raise InputError(Message("advice.no_rings"))
    area = None if area_name is None else area_called(area_name, in_force, rings)
    if area and not area.by_ring and goal == "lives":
        raise InputError(Message("areas.no_tolls", area=area.name))
    return order_of_work(rings, in_force, budget_meur, until, "law" if goal == "law" else "lives", area)


def budget_meur(text: str, option: str = "--budget") -> float:
    reading = numbers.read(text)
    if reading.ambiguous:
        grouped = reading.value(reading.grouping_mark, 0)
        decimal = reading.value(numbers.other(reading.grouping_mark), 0)
        raise InputError(
            Message("advice.ambiguous_budget", option=option, text=text, grouped=grouped, decimal=decimal)
        )
    if reading.form != "plain":
        raise InputError(Message("advice.budget_is_no_number", option=option, text=text))
    return reading.value(reading.hint, 0)


def _option_value(name: str, text: str) -> float:
    spec = columns_of(INPUTS["measures"])[name]
    reading = numbers.read(text)
    value = reading.value(numbers.other(reading.grouping_mark), 0)  # A factor has no thousands.
    if not spec.limits["ge"] <= value <= spec.limits["le"]:
        raise InputError(
            Message(
                "advice.out_of_range", option=name.replace("_", "-"), text=text, expectation=spec.expectation
            )
        )
    return value
