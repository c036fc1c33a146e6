"""How much memory this process may use, within any limit of a container or a scheduler.

psutil is imported late: a small family never asks.
"""

from graphalign.runtime.control_groups import free_memory, memory_limits


def available_memory() -> int:
    """Return the bytes that are free."""
    import psutil

    limits = [psutil.virtual_memory().available, *free_memory()]
    if hasattr(psutil, "RLIMIT_AS") and (most := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
        limits.append(most)
    return int(min(limits))


def total_memory() -> int:
    import psutil

    return int(min([psutil.virtual_memory().total, *memory_limits()]))
