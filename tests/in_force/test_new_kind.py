"""As the architecture page says, a declaration alone is enough to read a kind and keep it in force."""

import re

import pytest
from driving import read
from references import ROOT

from dijkring.errors import InputError
from dijkring.in_force.replay import InForce
from dijkring.in_force.vetting import vet
from dijkring.schemas.kinds import KINDS
from dijkring.settings.model import Settings


def test_the_example_kind(monkeypatch):
    (code,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "reference" / "architecture.md").read_text("utf-8"), re.S
    )
    module = {"__name__": __name__}
    exec(code, module)
    monkeypatch.setitem(KINDS, "shelters", module["KIND"])
    header = "Dijkring;Shelter;Capacity\n"
    files = [read(header + rows) for rows in ("17;School;1.200\n17;Kerk;300\n14;Hal;50", "17;Flat;80")]
    in_force, _ = vet(InForce(), files, 1, Settings())
    assert in_force.table("shelters").to_numpy().tolist() == [["17", "Flat", 80], ["14", "Hal", 50]]
    for rows, cause in (("17;a;5\n17;a;6", "repeats row 2"), ("17;a;0", "above 0")):
        with pytest.raises(InputError, match=cause):
            read(header + rows)
