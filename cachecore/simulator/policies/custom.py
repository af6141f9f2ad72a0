"""Run a policy written as a small Python class wherever a kernel runs."""

from dataclasses import field

import numpy as np

from cachecore.paging import Cache, CustomPolicy, Page, Request
from cachecore.simulator.policy import Block, Policy, Serve, Setting
from cachecore.simulator.user_code import blamed_on, undeclared_randomness


class Adapter(Policy):
    """A CustomPolicy, serving blocks of numbered pages."""

    compiled = False
    template: CustomPolicy = field(compare=False)
    identity: object  # Adapters with the same identity share one simulation.
    name: str = ""

    def __post_init__(self) -> None:
        for flag in ("randomized", "uses_predictions"):
            object.__setattr__(self, flag, getattr(self.template, flag))

    def start(self, setting: Setting) -> Serve:
        rng = np.random.default_rng(setting.seeds(type(self.template).__name__))
        untouched = rng.bit_generator.state
        with blamed_on(self.name):
            cache = Cache(self.template, setting.k, rng, self.name)
        number_of: dict[Page, int] = {}

        def serve(block: Block) -> None:
            pages = block.pages[block.start :].tolist()
            h = block.predictions[block.start :].tolist()
            with blamed_on(self.name):
                for i, page in enumerate(pages):
                    key, cost = setting.key_of(page), cache.evictions
                    victim = cache.serve(Request(block.start + i + 1, key, h[i] if h else None))
                    number_of[key] = page
                    if cache.evictions > cost:  # None may be a key, so it cannot tell.
                        block.victims[i] = number_of.pop(victim)
            if not self.randomized and rng.bit_generator.state != untouched:
                raise undeclared_randomness(self.name)

        return serve
