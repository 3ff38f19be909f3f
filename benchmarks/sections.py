"""what sections add to a run of the invented country, and the order of 400 works on sections."""

import itertools
import re
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.invent_country import invent_section_works, invent_sections
from benchmarks.measuring import COMMAND, call, judge, medians
from benchmarks.outlook import COUNTRY, SETTINGS, timed
from dijkring.registers import trajectory_register

_ROUNDS = 2
# Over 25 years that buys about half of the works.
_BUDGET_MEUR = 100


def main() -> None:
    everywhere = list(trajectory_register.register().query("counts").index)
    with tempfile.TemporaryDirectory() as name:
        folder, numbers = Path(name), itertools.count()

        def saved(table: pd.DataFrame) -> Path:
            table.to_csv(path := folder / f"{next(numbers)}.csv", index=False)
            return path

        def run(settings: str, *files: Path) -> Path:
            (workspace := folder / str(next(numbers))).mkdir()
            (workspace / "settings.toml").write_text(settings)
            call(COMMAND, "run", *files, "--workspace", workspace)
            return workspace

        usual, tenfold = (saved(invent_sections(count, everywhere)) for count in (20, 200))
        cases = [], COUNTRY, [*COUNTRY, usual], [*COUNTRY, tenfold]
        default, without, with_20, with_200 = medians(
            *(partial(run, "", *own) for own in cases), rounds=_ROUNDS
        )
        print(f"  default {default:.1f} s; country {without:.1f} s, with {with_20:.1f} and {with_200:.1f} s")
        judge("added by 20 sections of 5 mechanisms on each trajectory", with_20 / without - 1, at_most=0.25)
        judge("added by 200", with_200 / without - 1, at_most=2.5)

        others = [key for key in everywhere if key != "16-1"][::5][:32]
        sections = pd.concat([invent_sections(80, ["16-1"]), invent_sections(10, others)])
        workspace = run(SETTINGS, *COUNTRY, saved(sections), saved(invent_section_works(sections)))
        for goal, until in itertools.product(("lives", "law"), (2050, 2100)):
            options = ["--budget-per-year", _BUDGET_MEUR, "--goal", goal, "--until", until]
            took, text = timed([COMMAND, "programme", *map(str, options), "--workspace", str(workspace)])
            print(f"  {re.split('At β|In 2[01]..,', text)[0][:700]}")
            judge(f"{len(sections)} works, {goal}, to {until}, over a default run", took / default, at_most=3)
