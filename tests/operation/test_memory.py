"""What a call held is freed when it ends, without the help of the cycle collector."""

import gc
import threading
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest

from tests.operation.scrape import wait_until
from tests.operation.test_limits import request
from tieline_server.handler import Handler
from tieline_server.pool import ComputePool
from tieline_server.service import Service
from tieline_server.settings import Settings


@pytest.fixture(autouse=True)
def no_collector():
    gc.disable()
    yield
    gc.enable()


class Caller:
    """Stands in for gRPC's context. The first of a pool's helpers to ask finds it gone."""

    def is_active(self):
        return not threading.current_thread().name.startswith("compute")

    def time_remaining(self):
        return 1.0

    def abort_with_status(self, status):
        raise RuntimeError(status.code.name)


@pytest.mark.parametrize(
    ("cells", "code"),
    [(1_000_000, grpc.StatusCode.INVALID_ARGUMENT), (250_000, grpc.StatusCode.CANCELLED)],
)
def test_a_failed_call_keeps_nothing(cells, code):
    settings = Settings(threads=2, max_message_mib=32)
    service = Service(settings)
    service.call("Flash", request("spe5", 10))
    handler = Handler(service, settings)
    handler.ready.set()
    tracemalloc.start()
    try:
        try:
            outcome = handler("Flash", iter([request("spe5", cells)]), Caller())
        except RuntimeError as error:
            outcome = str(error)
        service.close()
        kept, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert outcome == code.name
    assert kept < 2**20


def test_a_call_that_found_no_helper_keeps_nothing():
    pool, finished = ComputePool(2), threading.Event()
    helping = set()

    def endless(_):
        if (name := threading.current_thread().name).startswith("compute"):
            helping.add(name)
        finished.wait(0.001)

    def check():
        if finished.is_set():
            raise InterruptedError

    with ThreadPoolExecutor(2) as callers:
        try:
            for _ in range(2):
                callers.submit(pool.spread, check, 10**15, endless)
            wait_until(lambda: len(helping) == 2)
            array = np.zeros(1000)
            kept = weakref.ref(array)
            pool.spread(check, len(array), array.__getitem__)
            del array
            assert kept() is None
        finally:
            finished.set()
    pool.close()


def test_cheap_cells_do_not_make_the_pieces_grow_without_end():
    pieces = []
    ComputePool(1).spread(lambda: None, 10**6, lambda rows: pieces.append(rows.stop - rows.start))
    assert sum(pieces) == 10**6
    assert max(pieces) <= 16_384


def test_costly_cells_go_in_smaller_pieces():
    pieces = []
    ComputePool(1).spread(
        lambda: None, 1000, lambda rows: pieces.append(rows.stop - rows.start), cost=512
    )
    assert (pieces[0], sum(pieces)) == (1, 1000)
    assert max(pieces) <= 32
