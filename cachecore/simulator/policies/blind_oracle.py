"""BlindOracle: evict the page predicted furthest away; on a tie, the least recently used."""

from cachecore.simulator.arrays import Floats, Ints
from cachecore.simulator.jit import kernel, prefetch, upcoming
from cachecore.simulator.policy import Policy, Serve, Setting
from cachecore.simulator.structures import heap
from cachecore.simulator.structures.heap import Heap, new_heap


class BlindOracle(Policy):
    name = "blind-oracle"
    compiled = True
    uses_predictions = True

    def start(self, setting: Setting) -> Serve:
        cache = new_heap(setting.slots, setting.num_pages)
        return lambda block: _serve(
            block.pages, block.predictions, block.start, block.victims, setting.k, cache
        )


@kernel
def _serve(pages: Ints, h: Floats, start: int, victims: Ints, k: int, cache: Heap) -> None:
    for t in range(start, len(pages)):
        prefetch(cache.slot_of, upcoming(pages, t))
        heap.expect(cache, pages, t)
        if heap.holds(cache, pages[t]) or cache.size[0] < k:
            heap.put(cache, pages[t], h[t], t)
        else:
            victims[t - start] = heap.replace_top(cache, pages[t], h[t], t)
