"""How far each component of a combiner is behind the leader, up to a cap."""

from cachecore.simulator.arrays import NONE, Ints
from cachecore.simulator.jit import helper


@helper
def recent_leader(lags: Ints, component_victims: Ints, cap: int) -> int:
    """Take in each component's victim for one request. Return the first that now has no lag."""
    leader, least = 0, cap + 2
    for component in range(len(lags)):
        lags[component] += component_victims[component] != NONE
        if lags[component] < least:
            leader, least = component, lags[component]
    for component in range(len(lags)):
        lags[component] = min(lags[component] - least, cap)
    return leader
