"""The extension point: a policy written as a small Python class."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable
from dataclasses import dataclass, field

import numpy as np

from cachecore.errors import InputError
from cachecore.model.policy import Block, Policy, Serve, Setting
from cachecore.model.user_code import blamed_on


@dataclass(frozen=True, slots=True)
class Request:
    """One request: its 1-based `time`, its `page` (the trace's own key) and its `prediction`."""

    time: int
    page: Hashable
    _prediction: float | None

    @property
    def prediction(self) -> float:
        if self._prediction is None:
            raise InputError("to read request.prediction, set uses_predictions = True in the class")
        return self._prediction


class CustomPolicy(ABC):
    """Subclass this to write a policy. Each run works on a fresh deep copy of your object.

    Before the first request, `k` is set to the cache size and `rng` to a generator that follows
    the run's seed. Set `randomized` if you draw from it, and `uses_predictions` if you read them.
    """

    k: int
    rng: np.random.Generator
    randomized = False
    uses_predictions = False

    def on_request(self, request: Request) -> None:  # noqa: B027
        """Called for every request, hit or miss, after any eviction that it caused."""

    @abstractmethod
    def choose_victim(self, request: Request, cache: Collection[Hashable]) -> Hashable:
        """Return one page of `cache`, which is full, and iterates in order of loading."""


@dataclass(frozen=True, repr=False)
class Adapter(Policy):
    """Runs a CustomPolicy wherever a built-in one runs, and checks each of its victims."""

    template: CustomPolicy = field(compare=False)
    label: str
    identity: object  # Adapters with the same identity share one simulation.

    @property
    def name(self) -> str:
        return self.label

    @property
    def randomized(self) -> bool:
        return self.template.randomized

    @property
    def uses_predictions(self) -> bool:
        return self.template.uses_predictions

    def start(self, setting: Setting) -> Serve:
        with blamed_on(self.name):
            user = copy.deepcopy(self.template)
        user.k = setting.k
        user.rng = np.random.default_rng(setting.seeds(type(user).__name__))
        untouched = user.rng.bit_generator.state
        cache: dict[Hashable, int] = {}

        def serve(block: Block) -> None:
            pages = block.pages[block.start :].tolist()
            h = block.predictions[block.start :].tolist()
            with blamed_on(self.name):
                for i, page in enumerate(pages):
                    request = Request(
                        block.start + i + 1, setting.key_of(page), h[i] if h else None
                    )
                    if request.page not in cache:
                        if len(cache) == setting.k:
                            block.victims[i] = self._evict(user, request, cache)
                        cache[request.page] = page
                    user.on_request(request)
            if not self.randomized and user.rng.bit_generator.state != untouched:
                raise InputError(f"{self.name} draws from self.rng: set randomized = True in it")

        return serve

    def _evict(self, user: CustomPolicy, request: Request, cache: dict[Hashable, int]) -> int:
        victim = user.choose_victim(request, cache.keys())
        try:
            return cache.pop(victim)
        except (KeyError, TypeError):
            raise InputError(
                f"{self.name} tried to evict {victim!r} at time {request.time}, "
                "a page that it does not hold in its cache"
            ) from None
