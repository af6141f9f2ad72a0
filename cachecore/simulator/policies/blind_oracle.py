"""BlindOracle, which believes the predictions."""

from cachecore.simulator.jit import kernel, prefetch, upcoming
from cachecore.simulator.policy import Block, Policy, Serve, Setting
from cachecore.simulator.structures import heap


class FastBlindOracle(Policy):
    """Evict the page predicted furthest away; on a tie, the least recently used."""

    uses_predictions = True

    def start(self, setting: Setting) -> Serve:
        return setting.serve_with(_blind_oracle, setting.k, heap.empty(setting))


@kernel
def _blind_oracle(block: Block, k: int, cache: heap.Heap) -> None:
    pages, h, start, victims = block.pages, block.predictions, block.start, block.victims
    for t in range(start, len(pages)):
        prefetch(cache.slot_of, upcoming(pages, t))
        if heap.holds(cache, pages[t]) or cache.size[0] < k:
            heap.put(cache, pages[t], h[t], t)
        else:
            victims[t - start] = heap.replace(cache, heap.top(cache), pages[t], h[t], t)
