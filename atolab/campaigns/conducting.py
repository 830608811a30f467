"""Hands out the runs that have no result yet, and stores each result as it comes."""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from itertools import islice
from queue import SimpleQueue

from tqdm import tqdm

from atolab.campaigns.places import Place
from atolab.campaigns.plan import Result
from atolab.campaigns.store import Store

LOGGED_PROGRESS_S = 10
"""How often progress is shown where standard error is no terminal."""


class PlaceLostError(Exception):
    """The cluster has gone. That is no result of a run."""


def conduct(store: Store, numbers: Sequence[int], place: Place) -> None:
    size, verdicts = store.plan.size, Counter[str]()
    interval = 0.2 if sys.stderr.isatty() else LOGGED_PROGRESS_S
    with tqdm(
        total=size, initial=size - len(numbers), unit="run", mininterval=interval, miniters=1, smoothing=0
    ) as bar:
        for results in _finishing(store, numbers, place):
            store.add(results)
            verdicts.update(result.verdict for result in results.values())
            bar.set_postfix(verdicts, refresh=False)
            bar.update(len(results))


def _finishing(store: Store, numbers: Sequence[int], place: Place) -> Iterator[dict[int, Result]]:
    """Results that wait together come together, so that a slow disk does not hold a large cluster up."""
    waiting, finished = iter(numbers), SimpleQueue[Future[Result]]()
    under_way: dict[Future[Result], int] = {}
    while True:
        for number in islice(waiting, place.queued - len(under_way)):
            under_way[future := place.submit(store.plan.run(number))] = number
            future.add_done_callback(finished.put)
        if not under_way:
            return
        batch = [finished.get(), *(finished.get() for _ in range(finished.qsize()))]
        lost = [future for future in batch if future.cancelled() or future.exception()]
        yield {under_way.pop(future): future.result() for future in batch if future not in lost}
        if lost:
            raise PlaceLostError("its runs were cancelled" if lost[0].cancelled() else repr(lost[0].exception()))
