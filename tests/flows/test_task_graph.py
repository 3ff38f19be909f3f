"""What Prefect is told of a run."""

import json

import pytest
from driving import prefect_api, ring_row, sql, wait_for

DELIVERIES, RINGS, RESULTS = "Store the deliveries", "Ring curves", "Store the results"


def latest_run(address, last_task):
    """The latest flow run and its task runs, once the server has heard that `last_task` ended."""
    found = {}

    def arrived():
        with prefect_api(address) as api:
            (flow,) = api.post("/flow_runs/filter", json={"sort": "START_TIME_DESC", "limit": 1}).json()
            tasks = api.post("/task_runs/filter", json={"flow_runs": {"id": {"any_": [flow["id"]]}}}).json()
        found.update(flow=flow, tasks={task["name"]: task for task in tasks})
        return last_task in found["tasks"] and all(task["end_time"] for task in tasks)

    wait_for(arrived, 60)
    return found["flow"], found["tasks"]


def test_the_graph_is_the_pipeline(dijkring, workspace, write, prefect_server):
    (workspace / "inbox" / "{bad}.csv").write_text(ring_row(3, probability=80))
    rows = "".join(f"1,breach {number},1e-7,{number}\n" for number in range(2000))
    scenarios = write("b.csv", f"ring_id,scenario,probability,fatalities\n{rows}")
    assert dijkring("run", write("a.csv", ring_row(2)), scenarios).code == 2

    flow, tasks = latest_run(prefect_server, "Publish")
    names = {task["id"]: name for name, task in tasks.items()}
    upstream = {
        name: {names[source["id"]] for sources in task["task_inputs"].values() for source in sources}
        for name, task in tasks.items()
    }
    readings = {f"Read and validate {name}" for name in ("a.csv", "b.csv", "{bad}.csv")}
    assert upstream == {name: set() for name in readings} | {
        DELIVERIES: readings,
        RINGS: {DELIVERIES},
        "National curves": {RINGS},
        "Uncertainty": {RINGS},
        "Measures": {RINGS, DELIVERIES},
        "Standards": {RINGS, DELIVERIES},
        "Areas": {RINGS, DELIVERIES},
        "Programmes": {RINGS, DELIVERIES, "National curves"},
        RESULTS: {
            RINGS,
            "National curves",
            "Measures",
            "Uncertainty",
            "Standards",
            "Programmes",
            "Areas",
            DELIVERIES,
        },
        "Write the report": {RESULTS},
        "Publish": {"Write the report", RESULTS, DELIVERIES},
    }
    failed = {
        name: task["state"]["message"] for name, task in tasks.items() if task["state_type"] == "FAILED"
    }
    assert list(failed) == ["Read and validate {bad}.csv"]
    assert "row 2, column flood_probability" in failed["Read and validate {bad}.csv"]
    told = json.dumps([flow, tasks])
    assert "breach 1999" not in told
    assert len(told) < 60_000


def test_a_failure_names_its_stage(dijkring, workspace, write, prefect_server, monkeypatch):
    monkeypatch.setattr("dijkring.results.nation.national_tables._flips", lambda *_: 1 / 0)
    done = dijkring("run", write("a.csv", ring_row(1)))
    flow, tasks = latest_run(prefect_server, "National curves")
    ((recorded,),) = sql(workspace, "SELECT message FROM runs WHERE status = 'failed'")
    assert (done.code, tasks["National curves"]["state_type"]) == (1, "FAILED")
    for message in (done.err, recorded, flow["state"]["message"]):
        assert "stage 'National curves' failed (ZeroDivisionError" in message


@pytest.mark.usefixtures("prefect_server")
def test_a_crash_in_reading_names_its_file_and_holds_up_no_other(dijkring, workspace, monkeypatch):
    from dijkring.pipeline import input_files

    read = input_files.parts_of
    monkeypatch.setattr(
        input_files, "parts_of", lambda name, *rest: read(name, *rest) if name == "b.csv" else {}[0]
    )
    for name, ring in (("a.csv", 1), ("b.csv", 2)):
        (workspace / "inbox" / name).write_text(ring_row(ring))
    assert "a.csv: could not be read (KeyError" in dijkring("run").err
    assert sql(workspace, "SELECT ring_id FROM rings") == [("2",)]
