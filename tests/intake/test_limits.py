"""Oversized files are refused before their cells are allocated."""

import sys

import pytest
from driving import installed
from references import ROOT


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize("name", ["wide.csv", "stray-cell.ods"])
def test_refused_within_a_cap_of_3_gb(tmp_path, name):
    import resource

    path = next((ROOT / "tests").rglob(name), tmp_path / name)
    if not path.exists():
        path.write_bytes(
            b"ring_id,flood_probability,mean_fatalities\n" + (b"1" + b"," * 199 + b"\n") * 300_000
        )
    done = installed(
        "check", path, cwd=tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (3 << 30,) * 2)
    )
    assert (done.code, "the limit is 50,000,000 cells" in done.err) == (2, True), done.err
