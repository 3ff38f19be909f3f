"""Turns charts into SVG and PNG. A run does that in another process, since vl-convert holds Python's lock."""

import json
from typing import Any

import vl_convert

_PNG_SCALE = 1.5
_ANY_CHART = {"data": {"values": [{"n": 1}]}, "mark": "point", "encoding": {"x": {"field": "n"}}}


def svg_of(spec: dict[str, Any]) -> str:
    return vl_convert.vegalite_to_svg(json.dumps(spec), allowed_base_urls=[])


class Converter:
    def __init__(self) -> None:
        # The first chart starts the engine and loads the fonts.
        self.svg_and_png(_ANY_CHART)

    def svg_and_png(self, spec: dict[str, Any]) -> tuple[str, bytes]:
        svg = svg_of(spec)
        return svg, vl_convert.svg_to_png(svg, scale=_PNG_SCALE)
