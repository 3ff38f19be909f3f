import operator
import os
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from dijkring.errors import ProcessDiedError
from dijkring.processes.other_process import OtherProcess


def child_titled(title):
    return [child for child in psutil.Process().children() if title in child.cmdline()]


def test_the_object_is_kept_between_calls():
    more_than_a_pipe_holds = "β" * 3_000_000
    with closing(OtherProcess("list", list, "ab")) as letters:
        letters.call(list.append, more_than_a_pipe_holds)
        assert letters.call(operator.getitem, 2) == more_than_a_pipe_holds
        assert letters.made()[:2] == ["a", "b"]
    assert child_titled("list") == []


def test_what_the_work_prints_is_no_answer():
    with closing(OtherProcess("printer", str, "noise")) as text:
        assert text.call(print) is None
        assert text.made() == "noise"
    # As a library in C does.
    with closing(OtherProcess("printer", os.write, 1, b"noise")) as count:
        assert count.made() == 5


def test_an_error_is_raised_as_it_would_be_here():
    with closing(OtherProcess("divider", operator.truediv, 1, 0)) as quotient:
        for ask in (quotient.made, lambda: quotient.call(abs)):
            with pytest.raises(ZeroDivisionError, match="division by"):
                ask()
    with closing(OtherProcess("list", list, "ab")) as letters:
        with pytest.raises(IndexError):
            letters.call(operator.getitem, 2)
        assert letters.call(len) == 2


def test_an_error_that_cannot_be_sent_keeps_its_words_and_its_line():
    program = "class Local(Exception): ...\nraise Local('no way')"
    with (
        closing(OtherProcess("program", exec, program, {})) as process,
        pytest.raises(RuntimeError, match=r'(?s)Local: no way.*"<string>", line 2'),
    ):
        process.made()


def test_the_last_words_of_a_process_are_kept():
    program = "import sys; print('a warning ' * 100); sys.exit('no room')"
    with (
        closing(OtherProcess("talker", exec, program, {})) as process,
        pytest.raises(ProcessDiedError, match=r"(?s)the talker stopped: .*no room$"),
    ):
        process.made()


def test_a_process_that_is_killed_is_an_error():
    with closing(OtherProcess("victim", os.getpid)) as process_id:
        psutil.Process(process_id.made()).kill()
        with pytest.raises(ProcessDiedError, match="the victim stopped: it gave no reason"):
            process_id.made()


def test_it_ends_when_its_parent_is_killed():
    script = (
        "import os; from dijkring.processes.other_process import OtherProcess\n"
        "other = OtherProcess('orphan', os.getpid); print(other.made(), flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as parent:
        orphan = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    for _ in range(300):
        if not psutil.wait_procs([orphan], timeout=0.1)[1] or orphan.status() == psutil.STATUS_ZOMBIE:
            return
    pytest.fail("it is still running")
