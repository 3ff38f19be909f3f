"""A run's verdict and ranking, as artifacts in the Prefect UI."""

from prefect.artifacts import create_markdown_artifact, create_table_artifact

from dijkring.report.summary import Summary


def _as_text(text: str) -> str:
    """Users' text, with nothing left in it that Markdown or HTML would act on."""
    return "".join(f"&#{ord(letter)};" if letter in "<>&|[]*_`\\!" else letter for letter in text)


def show_in_prefect(summary: Summary) -> None:
    create_markdown_artifact(
        "\n\n".join(map(_as_text, summary.verdict)), key="dijkring-verdict", description="National verdict"
    )
    if summary.ranking:
        rows = [{name: _as_text(value) for name, value in row.items()} for row in summary.ranking]
        create_table_artifact(rows, key="dijkring-ranking", description="Rings by tangent C")
