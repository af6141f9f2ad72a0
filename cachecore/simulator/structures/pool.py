"""A set of pages that can add, remove and draw a uniformly random member in constant time."""

from typing import NamedTuple

from cachecore.simulator.arrays import NONE, Ints, counters, filled
from cachecore.simulator.jit import helper, index
from cachecore.simulator.policy import Setting
from cachecore.simulator.structures.dice import Dice, below


class Pool(NamedTuple):
    members: Ints
    slot_of: Ints  # By page; NONE for a page that is not a member.
    size: Ints


def empty(setting: Setting) -> Pool:
    return Pool(filled(setting.slots), filled(setting.num_pages), counters())


@helper
def holds(pool: Pool, page: int) -> bool:
    return bool(pool.slot_of[index(page)] != NONE)


@helper
def add(pool: Pool, page: int) -> None:
    """Add a page that is not a member."""
    pool.members[pool.size[0]], pool.slot_of[index(page)] = page, pool.size[0]
    pool.size[0] += 1


@helper
def discard(pool: Pool, page: int) -> None:
    slot = pool.slot_of[index(page)]
    if slot != NONE:
        pool.size[0] -= 1
        last = pool.members[pool.size[0]]
        pool.members[index(slot)], pool.slot_of[index(last)] = last, slot
        pool.slot_of[index(page)] = NONE


@helper
def replace(pool: Pool, old: int, new: int) -> None:
    slot = pool.slot_of[index(old)]
    pool.members[index(slot)], pool.slot_of[index(new)], pool.slot_of[index(old)] = new, slot, NONE


@helper
def draw(pool: Pool, dice: Dice) -> int:
    """A uniformly random member, which stays in the pool."""
    return int(pool.members[below(dice, pool.size[0])])
