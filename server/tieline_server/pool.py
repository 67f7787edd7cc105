"""The threads that run the kernels, shared by all calls."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

# Below this, handing cells to another thread costs more than it saves.
_SMALLEST_PIECE = 512
# A call's turn on a thread ends after this many cells, so that others get theirs.
_LARGEST_PIECE = 8192


def available_cpus() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class ComputePool:
    """However many calls are in progress, no more than `threads` kernels run at once."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._executor = ThreadPoolExecutor(threads, thread_name_prefix="compute")

    def spread(self, cells: int, work: Callable[[slice], None]) -> None:
        """Call work(rows) on slices that cover the cells, and wait for all."""
        size = min(max(-(-cells // self.threads), _SMALLEST_PIECE), _LARGEST_PIECE)
        pieces = [
            self._executor.submit(work, slice(first, first + size))
            for first in range(0, cells, size)
        ]
        wait(pieces)
        for piece in pieces:
            piece.result()

    def close(self) -> None:
        self._executor.shutdown()
