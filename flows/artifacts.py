"""A run's verdict and ranking, as artifacts in the Prefect UI."""

import logging
import os

from prefect import artifacts

from dijkring.flows.naming import ALONE_ON_SERVER
from dijkring.report.summary import Summary

log = logging.getLogger("dijkring")


def _as_text(text: str) -> str:
    """Users' text, with nothing left in it that Markdown or HTML would act on."""
    return "".join(f"&#{ord(letter)};" if letter in "<>&|[]*_`\\!" else letter for letter in text)


def show_in_prefect(summary: Summary, workspace_name: str) -> None:
    """The run has been published by now, so nothing here may fail it."""
    verdict = "\n\n".join(map(_as_text, summary.verdict))
    rows = [{name: _as_text(value) for name, value in row.items()} for row in summary.ranking]
    ending = "" if ALONE_ON_SERVER in os.environ else f"-{workspace_name}"
    try:
        artifacts.create_markdown_artifact(verdict, f"dijkring-verdict{ending}", "National verdict")
        if rows:
            artifacts.create_table_artifact(rows, f"dijkring-ranking{ending}", "Rings by tangent C")
    except Exception as error:
        log.warning("The run is published, but Prefect did not take its artifacts (%r).", error)
