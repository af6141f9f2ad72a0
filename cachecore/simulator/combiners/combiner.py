"""What all combiners share: components, a name, and a follower's cache."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

from cachecore.errors import InputError, unknown_name
from cachecore.simulator.policies.blind_oracle import BlindOracle
from cachecore.simulator.policies.lru import Lru
from cachecore.simulator.policy import Policy, Serve, Setting
from cachecore.simulator.spelling import spell
from cachecore.simulator.structures.follower import new_follower

_EVICTION_ORDERS = ("least-recent", "first-loaded")


@dataclass(frozen=True, repr=False)
class Combiner(Policy):
    """On a miss, evict a page that the followed component lacks.

    Any such page keeps the guarantees. `evict` says which one: "least-recent" or "first-loaded".
    """

    kind: ClassVar[str]
    # What it combines when no components are named.
    usual: ClassVar[tuple[Policy, ...]] = (BlindOracle(), Lru())
    components: tuple[Policy, ...]
    evict: str = field(default="least-recent", kw_only=True)

    def __post_init__(self) -> None:
        if self.evict not in _EVICTION_ORDERS:
            raise unknown_name("value of evict:", str(self.evict), _EVICTION_ORDERS)
        if len(self.components) < 2:
            raise InputError(f"{self.kind} combines two or more policies: {self.kind}(a, b)")

    @property
    def parts(self) -> tuple[Policy, ...]:
        return self.components

    @property
    def name(self) -> str:
        given = [it.name for it in fields(self)[1:] if getattr(self, it.name) != it.default]
        options = {option: getattr(self, option) for option in given}
        named = () if self.components == self.usual else self.components
        return spell(self.kind, [component.name for component in named], options)

    def serve_with(self, kernel: Callable[..., None], setting: Setting, *state: Any) -> Serve:
        """Run a kernel of (pages, start, theirs, victims, followed, cache, *state)."""
        by_recency = self.evict == "least-recent"
        cache = new_follower(len(self.components), setting.slots, setting.num_pages, by_recency)
        return lambda it: kernel(
            it.pages, it.start, it.component_victims, it.victims, it.followed, cache, *state
        )
