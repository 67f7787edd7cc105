"""A bounded cache."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Cache(Generic[Value]):
    """The most recently used values. Safe across threads, and never locked while one is made."""

    def __init__(self, capacity: int, count_lookup: Callable[[bool], None]) -> None:
        self._capacity = capacity
        self._count_lookup = count_lookup
        self._values: OrderedDict[Hashable, Value] = OrderedDict()
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._values)

    def find_or_make(self, key: Hashable, make: Callable[[], Value]) -> Value:
        with self._lock:
            self._count_lookup(key in self._values)
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
        value = make()
        with self._lock:
            self._values[key] = value
            if len(self._values) > self._capacity:
                self._values.popitem(last=False)
        return value
