"""A refusal, before any work, of a run that cannot fit in memory."""

import sys

import psutil

from srgp_pymc.errors import SrgpError
from srgp_pymc.models.plan import Plan
from srgp_pymc.notes import Note, Remedy

# What a draw costs while it is sampled and analysed: a part for each observation, and the rest.
_POINT_BYTES = 32
_DRAW_BYTES = 5_000
_CHAIN_BYTES = 100_000
_WORKER_BYTES = 150_000_000


def memory() -> int:
    """The bytes that this process could have: the machine's, or fewer under a cap."""
    total = psutil.virtual_memory().total
    if sys.platform == "win32":
        return total
    import resource

    caps = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min([total, *(cap for cap in caps if cap > 0)])


def check_draws(plan: Plan, *, draws: int, chains: int, tune: int = 0) -> None:
    """Refuse more draws than memory holds. NUTS keeps its `tune` steps too until it ends."""
    each = _DRAW_BYTES + _POINT_BYTES * plan.observed().size
    if chains * ((draws + tune) * each + _CHAIN_BYTES) > (room := memory()):
        tuning = f" and {tune:,} tuning steps" if tune else ""
        where = f" in each of {chains:,} chains" if chains > 1 else ""
        fact = (
            f"{draws:,} draws{tuning}{where} cannot fit in the {room / 1e9:.1f} GB of memory here, "
            f"which holds at most {room // each:,} in all."
        )
        enough = "a few thousand draws in all are enough for most results."
        if tune:
            mend = Remedy("Lower {}, {} or {}: " + enough, "draws", "tune", "chains")
        else:
            mend = Remedy("Lower {} or {}: " + enough, "draws", "chains")
        raise SrgpError(Note("too_many_draws", fact, mend, most=room // each))


def most_workers() -> int:
    """How many worker processes the machine's memory holds."""
    return max(1, psutil.virtual_memory().total // _WORKER_BYTES)
