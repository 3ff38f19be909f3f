"""What keeps the start of a process of ours short."""

import gc
import os


def collect_garbage_rarely() -> None:
    """Spares half a second of rescanning the millions of lasting objects that Prefect and pandas make."""
    gc.set_threshold(50_000, 20, 20)


def keep_blas_to_one_thread() -> None:
    """Keeps the waiting threads of BLAS off the cores that draw the charts. The matrices are small."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
