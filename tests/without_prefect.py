"""A run's stages as plain functions. Telling Prefect about them takes half of a small run."""

import contextlib
from concurrent.futures import Future
from unittest import mock

from prefect import Task

from dijkring.flows import recomputation


class _Readings(list):
    def wait(self):
        pass


class _PlainStage:
    def __init__(self, task):
        self._work = task.fn

    def __call__(self, *arguments):
        return self._work(*arguments)

    def submit(self, *arguments):
        resolved = [own.result() if isinstance(own, Future) else own for own in arguments]
        done = Future()
        done.set_result(self._work(*resolved))
        return done

    def map(self, files):
        readings = _Readings()
        for file in files:
            try:
                readings.append(self._work(file))
            except Exception as error:
                readings.append(error)
        return readings


@contextlib.contextmanager
def without_prefect():
    stages = {name: _PlainStage(task) for name, task in vars(recomputation).items() if isinstance(task, Task)}
    with (
        mock.patch.multiple(
            recomputation,
            recompute=recomputation.recompute.fn,
            allow_failure=lambda upstream: upstream,
            mapped=lambda work, _name, arguments, _options: list(map(work, arguments)),
            show_in_prefect=mock.DEFAULT,
            **stages,
        ),
        mock.patch("dijkring.flows.server.own_server", contextlib.nullcontext),
        mock.patch("dijkring.flows.client.connected", lambda *_: contextlib.nullcontext()),
    ):
        yield
