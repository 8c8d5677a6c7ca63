import gc
import weakref

from gearwatch.daemon import heap


class Cycle:
    def __init__(self):
        self.itself = self


def test_cycles_are_freed_even_if_they_outlived_a_pass(monkeypatch):
    monkeypatch.setattr(heap, "_PASSES_PER_FULL_SEARCH", 3)
    gc.collect()
    old, young = Cycle(), weakref.ref(Cycle())
    heap.trim_heap()
    assert young() is None
    old = weakref.ref(old)
    for _ in range(3):
        heap.trim_heap()
    assert old() is None
