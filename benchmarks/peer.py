"""libCacheSim at its best: unit sizes, numeric keys, and a hash table sized for the cache.

As a program, `peer.py FILE REQUESTS ROOM POLICY,... K,...` prints the miss counts, using two
processes if there is more than one run. It imports nothing else, so that its start-up is fair too.
"""

import sys

import libcachesim

_POLICIES = {"lru": "LRU", "opt": "Belady", "arc": "ARC", "s3-fifo": "S3FIFO"}


def misses(path: str, requests: int, room: int, policy: str, k: int) -> int:
    """The hash table has about 2^room buckets for each cached page."""
    cache = getattr(libcachesim, _POLICIES[policy])(cache_size=k, hashpower=k.bit_length() + room)
    miss_ratio: float = cache.process_trace(_reader(path))[0]
    return round(miss_ratio * requests)


def _reader(path: str) -> object:
    kinds = libcachesim.TraceType
    if path.endswith(".oracleGeneral"):
        return libcachesim.TraceReader(path, kinds.ORACLE_GENERAL_TRACE)
    layout = libcachesim.ReaderInitParam(ignore_obj_size=True, obj_id_is_num_set=True)
    if path.endswith(".txt"):
        return libcachesim.TraceReader(path, kinds.PLAIN_TXT_TRACE, layout)
    layout.has_header, layout.has_header_set, layout.obj_id_field = True, True, 2
    return libcachesim.TraceReader(path, kinds.CSV_TRACE, layout)


if __name__ == "__main__":
    file, requests, room, policies, sizes = sys.argv[1:]
    runs = [
        (file, int(requests), int(room), policy, int(k))
        for k in sizes.split(",")
        for policy in policies.split(",")
    ]
    if len(runs) == 1:
        print(misses(*runs[0]))
    else:
        import multiprocessing

        with multiprocessing.Pool(2) as pool:  # Largest first, so that both finish together.
            print(*pool.starmap(misses, runs[::-1], chunksize=1)[::-1])
