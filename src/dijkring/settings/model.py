"""The model of settings.toml. Every setting has a default, and an unknown key is an error."""

import codecs
import tomllib
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from functools import reduce
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from dijkring.errors import refusal
from dijkring.findings import Finding
from dijkring.messages import Joined, Message, Text
from dijkring.settings.answers import Answers
from dijkring.settings.variant_names import checked_name, is_the_base, key_of


def _distinct(values: list[float]) -> list[float]:
    return list(dict.fromkeys(values))


def _correlations(values: list[float]) -> list[float]:
    # Here, so that settings without correlations load without SciPy.
    from dijkring.risk.dependence import HIGHEST_BELOW_ONE, check_correlation

    for value in values:
        try:
            check_correlation(value)
        except ValueError:
            cause = Message("settings.correlation", highest=str(HIGHEST_BELOW_ONE), value=str(value))
            raise ValueError(cause) from None
    return sorted({0.0, *values})


def _power_of_two(value: int) -> int:
    if value & (value - 1):
        raise ValueError(Message("settings.power_of_two"))
    return value


def _dask_target(value: str) -> str:
    if value != "local" and not value.startswith(("tcp://", "tls://")):
        raise ValueError(Message("settings.dask"))
    return value


# With these the variants could not stand side by side, or they change none of a variant's figures.
_SAME_IN_EVERY_VARIANT = {
    "language",
    "betas",
    "correlations",
    "norm_lines",
    "data_is_complete",
    "uncertainty",
    "outlook.base_year",
    "outlook.end_year",
    "variants",
    "intake",
    "service",
    "compute",
}

Model = TypeVar("Model", bound=BaseModel)
Beta = Annotated[float, Field(ge=1e-6, le=1000)]
Rate = Annotated[float, Field(ge=1e-6, le=0.5)]
SampleSize = Annotated[int, Field(ge=16, le=2**20), AfterValidator(_power_of_two)]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Uncertainty(_Section):
    probability_error_factor: float = Field(default=3.0, ge=1, le=100)
    fatalities_error_factor: float = Field(default=2.0, ge=1, le=100)
    samples: SampleSize = 4096
    curve_samples: Annotated[SampleSize, Field(le=2**18)] = 512
    seed: int = Field(default=2008, ge=0, le=2**128)


class Economics(_Section):
    discount_rates: Annotated[list[Rate], Field(min_length=1, max_length=50), AfterValidator(_distinct)] = [
        0.025,
        0.04,
    ]
    growth: float = Field(default=0.02, ge=-0.2, le=0.2)
    horizon_years: float = Field(default=300.0, ge=1, le=1000)
    value_of_life_meur: float = Field(default=0.0, ge=0, le=1000)


class ProgrammeSettings(_Section):
    lowest_probability: float = Field(default=1e-7, ge=1e-15, le=1)


def _yearly_growth(value: float) -> float:
    if not -0.1 < value < 0.1:
        raise ValueError(Message("settings.growth", fraction=f"{value / 100:g}", percent=value))
    return value


class Outlook(_Section):
    base_year: int | None = Field(default=None, ge=1950, le=2200)
    end_year: int = Field(default=2100, le=2300)
    probability_growth: Annotated[float, AfterValidator(_yearly_growth)] = 0.0
    fatalities_growth: Annotated[float, AfterValidator(_yearly_growth)] = 0.0


def _ends_after_it_begins(outlook: Outlook) -> Outlook:
    if outlook.base_year is not None and outlook.end_year <= outlook.base_year:
        raise ValueError(
            Message("settings.ends_too_early", end_year=outlook.end_year, base_year=outlook.base_year)
        )
    return outlook


class SectionSettings(_Section):
    """What holds for a mechanism whose rows do not say."""

    length_effect: dict[str, Annotated[float, Field(ge=1, le=1e4)]] = {}
    correlated: list[str] = []


class NormLine(_Section):
    name: str = Field(min_length=1, max_length=40)
    c: float = Field(ge=1e-15, le=1e15)
    alpha: float = Field(default=2.0, ge=0.1, le=5)
    n_min: float | None = Field(default=None, ge=1, le=1e6)
    applies_to: Literal["both", "rings", "nation"] = "both"


def _named_once(lines: list[NormLine]) -> list[NormLine]:
    if len({line.name for line in lines}) < len(lines):
        raise ValueError(Message("settings.line_names"))
    return lines


class FileAnswers(Answers):
    pattern: str


class Intake(_Section):
    decimal: Literal["comma", "point"] | None = None
    confirm: Literal["guesses", "always"] = Field(
        default="guesses", exclude_if=lambda when: when == "guesses"
    )
    aliases: dict[str, str] = {}
    files: list[FileAnswers] = Field(default=[], exclude_if=lambda files: not files)

    def answers_for(self, file_name: str) -> Answers:
        """Returns the answers of every pattern that matches the file's name, combined in order."""
        matching = (
            entry for entry in self.files if fnmatchcase(file_name.casefold(), entry.pattern.casefold())
        )
        return reduce(Answers.then, matching, Answers())


class Service(_Section):
    cron: str = "0 6 * * *"
    port: int = Field(default=4200, ge=1, le=65535)
    settle_seconds: float = Field(default=3.0, ge=0, le=3600)
    name: str | None = Field(default=None, pattern="^[a-z0-9-]{1,60}$", exclude_if=lambda name: not name)
    hosts: list[Annotated[str, Field(pattern=r"^\w[\w.-]*$")]] = Field(
        default=[], exclude_if=lambda hosts: not hosts
    )


class Compute(_Section):
    workers: int | None = Field(default=None, ge=1, le=256)
    dask: Annotated[str, AfterValidator(_dask_target)] | None = None


def _not_the_base(name: str) -> str:
    if is_the_base(name):
        raise ValueError(Message("variants.base_is_taken"))
    return name


class VariantSettings(_Section):
    """An entry of [[variants]]. Its other keys are the settings that it has of its own."""

    model_config = ConfigDict(extra="allow")

    name: Annotated[str, AfterValidator(checked_name), AfterValidator(_not_the_base)]
    axis: Annotated[str, AfterValidator(checked_name)] | None = None

    @property
    def own(self) -> dict[str, Any]:
        """Its own settings, by keys such as "outlook.probability_growth"."""
        own: dict[str, Any] = {}
        for key, value in (self.model_extra or {}).items():
            if isinstance(value, dict):
                own |= {f"{key}.{inner_key}": inner for inner_key, inner in value.items()}
            else:
                own[key] = value
        return own


def _each_variant_once(variants: list[VariantSettings]) -> list[VariantSettings]:
    if len({key_of(variant.name) for variant in variants}) < len(variants):
        raise ValueError(Message("variants.named_twice"))
    return variants


class Settings(_Section):
    language: Literal["en", "nl"] = "en"
    betas: Annotated[list[Beta], Field(min_length=1, max_length=50), AfterValidator(_distinct)] = [1.0, 0.1]
    risk_aversion: float = Field(default=3.0, ge=1e-3, le=100)
    n_min: float = Field(default=10.0, ge=1, le=1e6)
    places: int = Field(default=60, ge=1, le=10**10)
    protected_population: float | None = Field(default=None, ge=1, le=1e11)
    national_population: float | None = Field(default=None, ge=1, le=1e11)
    data_is_complete: bool = Field(default=False, exclude_if=lambda is_complete: not is_complete)
    correlations: Annotated[list[float], Field(max_length=101), AfterValidator(_correlations)] = [
        0.0,
        0.5,
        0.9,
        1.0,
    ]
    norm_lines: Annotated[list[NormLine], AfterValidator(_named_once)] = Field(
        default=[], max_length=10, exclude_if=lambda lines: not lines
    )
    uncertainty: Uncertainty = Uncertainty()
    economics: Economics = Economics()
    programme: ProgrammeSettings = ProgrammeSettings()
    outlook: Annotated[Outlook, AfterValidator(_ends_after_it_begins)] = Field(
        default=Outlook(), exclude_if=lambda outlook: outlook == Outlook()
    )
    sections: SectionSettings = Field(
        default=SectionSettings(), exclude_if=lambda sections: sections == SectionSettings()
    )
    variants: Annotated[list[VariantSettings], AfterValidator(_each_variant_once)] = Field(
        default=[], exclude_if=lambda variants: not variants
    )
    intake: Intake = Intake()
    service: Service = Service()
    compute: Compute = Compute()


def load_settings(path: Path, betas: Sequence[float] = ()) -> Settings:
    """Returns the settings in `path`, or the defaults if it is absent. `betas` override those in the file."""
    given: dict[str, Any] = {}
    if path.exists():
        try:
            content = path.read_bytes()
            wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            given = tomllib.loads(content.decode("utf-16" if wide else "utf-8-sig"))
        except UnicodeError:
            raise refusal([Finding(path.name, Message("settings.not_utf8"))]) from None
        except (tomllib.TOMLDecodeError, OSError) as error:
            raise refusal([Finding(path.name, str(error))]) from None
    settings = _validated(Settings, given, path.name)
    for variant in settings.variants:
        with_own(settings, variant.own, Message("variants.in_settings", file=path.name, name=variant.name))
    if betas:
        settings = settings.model_copy(
            update={"betas": _validated(Settings, {"betas": list(betas)}, "--beta").betas}
        )
    return settings


def with_own(settings: Settings, own: Mapping[str, Any], source: Text) -> Settings:
    """Returns the settings with a variant's own on top. `source` is what an error blames."""
    if shared := [key for key in own if {key, key.partition(".")[0]} & _SAME_IN_EVERY_VARIANT]:
        raise refusal(Finding(source, Message("variants.shared_setting", key=key)) for key in shared)
    given = settings.model_dump(exclude={"variants"})
    for key, value in own.items():
        section, dot, name = key.partition(".")
        held = given.get(section)
        given[section] = {**(held if isinstance(held, dict) else {}), name: value} if dot else value
    return _validated(Settings, given, source)


def load_answers(given: Mapping[str, Any]) -> Answers:
    stated = {name: value for name, value in given.items() if value is not None}
    return _validated(Answers, stated, Message("settings.options"))


def _validated(model: type[Model], given: dict[str, Any], source: Text) -> Model:
    try:
        return model.model_validate(given)
    except ValidationError as invalid:
        problems = []
        for error in invalid.errors():
            key = ".".join(part for part in error["loc"] if isinstance(part, str))
            cause: Text = error["msg"]
            if error["type"] == "extra_forbidden":
                cause = Message("settings.unknown")
            elif error["type"] == "model_type":
                cause = Message("settings.is_a_section", key=key)
            elif error["type"] == "value_error":
                cause = error["ctx"]["error"].args[0]
            problems.append(Finding(source, Joined([f"{key} = {error['input']!r}", cause], ": ")))
        raise refusal(problems) from None
