"""S3-FIFO (Yang et al. 2023): new pages wait in a small queue, and few reach the main one."""

from cachecore.simulator.arrays import NONE, Ints, counters
from cachecore.simulator.jit import helper, index, kernel, prefetch, upcoming
from cachecore.simulator.policy import Policy, Serve, Setting
from cachecore.simulator.structures.queues import Queues, move, new_queues, oldest

# Small and Main are the cache, and a page's note counts its hits. Ghost holds names only.
_SMALL, _MAIN, _GHOST = range(3)
_MOST_HITS, _HITS_TO_STAY = 3, 2


class S3Fifo(Policy):
    name = "s3-fifo"
    compiled = True

    def start(self, setting: Setting) -> Serve:
        state = new_queues(3, setting.num_pages), counters()
        return lambda block: _serve(block.pages, block.start, block.victims, setting.k, *state)


@helper
def _evict(queues: Queues, k: int) -> int:
    if queues.sizes[_MAIN] <= k - k // 10:
        while queues.sizes[_SMALL]:
            page = oldest(queues, _SMALL)
            if queues.nodes[index(page)].note < _HITS_TO_STAY:
                move(queues, page, _GHOST)
                if queues.sizes[_GHOST] > 9 * k // 10:
                    move(queues, oldest(queues, _GHOST), NONE)
                return page
            queues.nodes[index(page)].note = 0
            move(queues, page, _MAIN)
    page = oldest(queues, _MAIN)
    while queues.nodes[index(page)].note:
        queues.nodes[index(page)].note -= 1
        move(queues, page, _MAIN)
        page = oldest(queues, _MAIN)
    move(queues, page, NONE)
    return page


@kernel
def _serve(pages: Ints, start: int, victims: Ints, k: int, queues: Queues, size: Ints) -> None:
    for t in range(start, len(pages)):
        prefetch(queues.nodes, upcoming(pages, t))
        page = pages[index(t)]
        node = queues.nodes[index(page)]
        if node.queue in (_SMALL, _MAIN):
            node.note = min(node.note + 1, _MOST_HITS)
            continue
        if size[0] < k:  # While the cache fills, what Small has no room for goes to Main.
            to_main = size[0] >= k // 10
            size[0] += 1
        else:
            to_main = node.queue == _GHOST
            move(queues, page, NONE)
            victims[index(t - start)] = _evict(queues, k)
        node.note = 0
        move(queues, page, _MAIN if to_main else _SMALL)
