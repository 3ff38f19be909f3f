"""twelve and sixty combinations of variants on the invented country, beside a run without any."""

import shutil
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.measuring import COMMAND, call, judge, medians
from benchmarks.outlook import COUNTRY, SETTINGS
from dijkring import data

_ROUNDS = 3
_PROJECTS = data.FOLDER / "example-measures-dated-invented.csv"
_CLIMATES = data.FOLDER / "example-projections-climates-invented.csv"
_PLANS = {
    name: data.FOLDER / f"example-measures-plan-{name}-invented.csv" for name in ("delay", "law", "shelters")
}
# A third axis, with the base, makes five times as many.
_GROWTH = "".join(
    f'[[variants]]\nname = "growth {rate}"\naxis = "population"\noutlook = {{ fatalities_growth = {rate} }}\n'
    for rate in (0.0, 0.004, 0.006, 0.008)
)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        without, twelve, sixty = (Path(name, own) for own in ("without", "twelve", "sixty"))

        def run(workspace: Path, *arguments: str | Path) -> None:
            call(COMMAND, "run", *arguments, "--workspace", workspace)

        without.mkdir()
        (without / "settings.toml").write_text(SETTINGS)
        run(without, *COUNTRY, _PROJECTS)
        shutil.copytree(without, twelve)
        in_variants = [f"--on={file.name}:variant={plan}" for plan, file in _PLANS.items()]
        run(twelve, *_PLANS.values(), _CLIMATES, *in_variants, "--accept")
        shutil.copytree(twelve, sixty)
        (sixty / "settings.toml").write_text(SETTINGS + _GROWTH)

        none, some, many = medians(*(partial(run, own) for own in (without, twelve, sixty)), rounds=_ROUNDS)
        print(f"  without variants {none:.1f} s; twelve {some:.1f} s; sixty {many:.1f} s")
        judge("twelve combinations, over a run without", some / none, at_most=2)
        judge("what sixty add, over what twelve add", (many - none) / (some - none), at_most=6)
