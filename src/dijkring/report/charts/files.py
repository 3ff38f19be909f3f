"""Charts as SVG and PNG files, and the script that draws them on the page."""

from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from importlib.metadata import version
from pathlib import Path
from queue import SimpleQueue

import vl_convert

from dijkring.files import caches
from dijkring.processes.other_process import OtherProcess
from dijkring.report.charts.converter import Converter
from dijkring.report.charts.figure import VERMILION, Spec

# More of them finish sooner on a machine with more cores, but each takes time and memory to start.
_CONVERTERS = 2


@cache
def vega_bundle() -> str:
    """Returns Vega and its loader as one script."""
    name = f"dijkring-vega-{version('vl-convert-python')}.js"
    return caches.cached_text(name, vl_convert.javascript_bundle)  # type: ignore[arg-type]


class ChartFiles:
    """Writes charts as SVG and PNG while the caller goes on. It takes a while to start, so make it early."""

    def __init__(self) -> None:
        self._converters = [OtherProcess("chart converter", Converter) for _ in range(_CONVERTERS)]
        self._idle: SimpleQueue[OtherProcess[Converter]] = SimpleQueue()
        for converter in self._converters:
            self._idle.put(converter)
        self._threads = ThreadPoolExecutor(_CONVERTERS)
        self._begun: list[Future[None]] = []

    def begin(self, folder: Path, name: str, spec: Spec) -> None:
        self._begun.append(self._threads.submit(self._write, folder, name, spec))

    def _write(self, folder: Path, name: str, spec: Spec) -> None:
        converter = self._idle.get()
        try:
            svg, png = converter.call(Converter.svg_and_png, spec)
        finally:
            self._idle.put(converter)
        (folder / f"{name}.svg").write_text(svg, encoding="utf-8")
        (folder / f"{name}.png").write_bytes(png)

    def wait(self) -> None:
        for chart in self._begun:
            chart.result()

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)
        for converter in self._converters:
            converter.close()


def with_caveats(spec: Spec, lines: list[str]) -> Spec:
    if not lines:
        return spec
    return spec | {"title": spec.get("title", {}) | {"text": lines, "anchor": "start", "color": VERMILION}}
