"""What a process of ours sets before its heavy imports."""

import gc


def collect_garbage_rarely() -> None:
    """Prefect and pandas make millions of lasting objects, which the default setting keeps rescanning."""
    gc.set_threshold(50_000, 20, 20)
