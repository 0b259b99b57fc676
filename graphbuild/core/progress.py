"""Progress of long work. The library stays silent unless the command line turns the bars on."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

bars_wanted: ContextVar[bool] = ContextVar("bars_wanted", default=False)
_PATIENCE = 0.7  # seconds before a bar appears


@contextmanager
def progress(unit: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the amount of work done so far."""
    bar: Any = None
    wanted, start = bars_wanted.get(), time.monotonic()

    def report(done: int) -> None:
        nonlocal bar
        if bar is not None:
            bar.update(done - bar.n)
        elif wanted and time.monotonic() - start > _PATIENCE:
            from tqdm import tqdm

            bar = tqdm(desc=unit, total=total, initial=done, unit="", unit_scale=True, leave=False)

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()


def tracked(items: Iterable[T], unit: str, total: int | None = None) -> Iterator[T]:
    with progress(unit, total) as report:
        for done, item in enumerate(items, 1):
            yield item
            report(done)
