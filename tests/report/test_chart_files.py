"""The converters in their own processes, and the cached script."""

from contextlib import closing

import psutil
import pytest

from dijkring.files import caches
from dijkring.report.charts.files import ChartFiles


def converters():
    return [child for child in psutil.Process().children() if "chart converter" in child.cmdline()]


def test_a_chart_that_fails_says_why_and_leaves_no_process(tmp_path):
    good = {
        "data": {"values": [{"name": "Ĳssel β"}]},
        "mark": "text",
        "encoding": {"text": {"field": "name"}},
    }
    with closing(ChartFiles()) as files:
        files.begin(tmp_path, "good", good)
        files.wait()
        assert converters()
        files.begin(tmp_path, "bad", {"mark": "no such mark", "data": {"values": []}})
        with pytest.raises(ValueError, match="Vega-Lite"):
            files.wait()
    assert ">Ĳssel β<" in (tmp_path / "good.svg").read_text(encoding="utf-8")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["good.png", "good.svg"]
    assert converters() == []


def test_a_cached_text_is_made_once_and_again_if_it_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "home"))
    texts = iter(["β\none", "two", "three"])
    assert [caches.cached_text("a.js", texts.__next__) for _ in range(2)] == ["β\none"] * 2
    path = tmp_path / "home" / "a.js"
    path.write_bytes(path.read_bytes()[:-1])
    assert caches.cached_text("a.js", texts.__next__) == "two"
    monkeypatch.setenv("PREFECT_HOME", str(path))  # No folder can be made there.
    assert caches.cached_text("a.js", texts.__next__) == "three"
