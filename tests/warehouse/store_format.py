"""Stores a warehouse of the present format: the bundled run, a run with every template, and a withdrawal."""

import gzip
import subprocess
import sys
import tempfile
from pathlib import Path

from dijkring import data
from dijkring.warehouse.reading import migrations

with tempfile.TemporaryDirectory() as folder:
    for command in (["run"], ["run", *sorted(data.FOLDER.glob("templates/*.csv"))], ["withdraw", "5"]):
        subprocess.run([sys.executable, "-m", "dijkring", *command, "--workspace", folder], check=True)
    target = Path(__file__).with_name("released") / f"format-{len(migrations())}.duckdb.gz"
    target.write_bytes(gzip.compress(Path(folder, "warehouse.duckdb").read_bytes(), mtime=0))
