"""What the chapters import: players, tables, charts and live outputs."""

from importlib.util import find_spec

if find_spec("pandas"):  # A browser has no packages, and needs only `live`.
    from cachecore.book.live.examples import example as example
    from cachecore.book.live.game import be_the_cache as be_the_cache
    from cachecore.book.live.workbench import policy_workbench as policy_workbench
    from cachecore.book.outputs import player as player
    from cachecore.book.outputs import say as say
    from cachecore.book.outputs import source as source
    from cachecore.book.scenes import error_frames as error_frames
    from cachecore.book.scenes import layer_frames as layer_frames
    from cachecore.book.scenes import proof_frames as proof_frames
    from cachecore.book.scenes import run_frames as run_frames
    from cachecore.book.tables import error_curve as error_curve
    from cachecore.book.tables import published as published
    from cachecore.book.tables import quote as quote
    from cachecore.book.tables import stored as stored
    from cachecore.book.tables import table as table
    from cachecore.charts.plots import dots as dots
    from cachecore.charts.plots import lines as lines
    from cachecore.charts.plots import with_series as with_series
    from cachecore.checks.adversary import phase_totals as phase_totals
    from cachecore.checks.hunt import random_cases as random_cases
    from cachecore.checks.replay import case_table as case_table
