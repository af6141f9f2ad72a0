"""What a policy is: something that, once started, serves blocks of requests."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from cachecore.simulator.arrays import Floats, Ints


class Setting(NamedTuple):
    """What a policy knows before the first request."""

    k: int
    seed: int
    # Sizes to allocate for. An online policy's choices do not depend on them.
    length: int
    num_pages: int
    key_of: Callable[[int], Hashable]
    # All pages and their next arrivals, given to an offline policy only.
    future: tuple[Ints, Ints] | None = None

    @property
    def slots(self) -> int:
        """The most pages that the cache will ever hold."""
        return min(self.k, self.num_pages)

    def seeds(self, name: str) -> np.random.SeedSequence:
        """Randomness for one policy: the same whether it runs alone or as a component."""
        return np.random.SeedSequence([self.seed, zlib.crc32(name.encode())])


class Block(NamedTuple):
    """Requests to serve: indices `start` and up of `pages`, which ends where the block does."""

    start: int
    pages: Ints
    predictions: Floats  # As long as `pages`; empty for a policy that uses none.
    # The rest cover this block only. `victims` arrives full of NONE, for the policy to fill in.
    victims: Ints
    # For combiners: each component's victims as a row, and room to say which one was followed.
    component_victims: Ints
    followed: Ints


Serve = Callable[[Block], None]


@dataclass(frozen=True, repr=False)
class Policy(ABC):
    """An immutable description of an algorithm. All state belongs to one call of `start`."""

    offline: ClassVar[bool] = False
    # Whether serving is one call of a kernel, which cannot fail and can have a thread of its own.
    compiled: ClassVar[bool] = False

    @property
    @abstractmethod
    def name(self) -> str:
        """How the policy is spelled."""

    @property
    def randomized(self) -> bool:
        """Whether this policy draws random numbers itself, apart from its parts."""
        return False

    @property
    def uses_predictions(self) -> bool:
        """Whether this policy reads predictions itself, apart from its parts."""
        return False

    @property
    def parts(self) -> tuple["Policy", ...]:
        """The policies that serve each block before this one does."""
        return ()

    @abstractmethod
    def start(self, setting: Setting) -> Serve:
        """Begin with an empty cache."""

    def __repr__(self) -> str:
        return f"policy({self.name!r})"


@dataclass(frozen=True, repr=False)
class Advised(Policy):
    """A policy that is given the predictions called `advice` in place of the common ones."""

    policy: Policy
    advice: str

    @property
    def name(self) -> str:
        return f"{self.policy.name}@{self.advice}"

    def start(self, setting: Setting) -> Serve:
        return self.policy.start(setting)
