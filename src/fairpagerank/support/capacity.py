"""Refuse a step that cannot fit in memory or on the disk, before it starts."""

import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from fairpagerank.support.messages import InputError

# Steps that need less are not worth the look.
_SMALL_BYTES = 2**26
_PROC, _CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")
# For each version of control groups: its folder, the files with the limit and the use, and the
# entries of `memory.stat` that count cached files, which the system gives up when it must.
_CGROUP_V2 = ("", "memory.max", "memory.current", ("active_file", "inactive_file"))
_CGROUP_V1 = (
    "memory",
    "memory.limit_in_bytes",
    "memory.usage_in_bytes",
    ("total_active_file", "total_inactive_file"),
)


class TooLargeError(InputError):
    """A step would not fit on this machine."""


def require_memory(needed: float, what: str, remedy: str) -> None:
    """`needed` is in bytes, beyond what the process holds. `what` starts the message."""
    if needed > _SMALL_BYTES and needed > (free := free_memory()):
        raise TooLargeError(
            f"{what} needs about {size_text(needed)} of memory, and {size_text(free)} is free. "
            f"{remedy}"
        )


def require_disk(needed: float, path: Path, what: str, remedy: str) -> None:
    """For files at or under `path`, which need not exist yet."""
    folder = next(each for each in (path.absolute(), *path.absolute().parents) if each.is_dir())
    if needed > (free := shutil.disk_usage(folder).free):
        raise TooLargeError(
            f"{what} needs about {size_text(needed)} on the disk, and {folder} has "
            f"{size_text(free)} free. {remedy}"
        )


def size_text(size: float) -> str:
    for unit, name in ((1e12, "TB"), (1e9, "GB"), (1e6, "MB")):
        if size >= unit:
            return f"{size / unit:.1f} {name}"
    return f"{size / 1e3:.0f} kB"


def free_memory() -> float:
    """The bytes that this process can still take, within the limits of its container or job.

    Where the system does not say, all its memory counts as free, or else there is no limit.
    """
    limits = [float("inf"), *_free_in_cgroups()]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(KeyError, OSError):
        limits.append(1024 * _numbers(_PROC / "meminfo")["MemAvailable:"])
    return max(0, min(limits))


def _free_in_cgroups() -> Iterator[int]:
    """Docker and SLURM set their limits on the process's control group, or on one above it."""
    with suppress(OSError):
        for line in (_PROC / "self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            root, limit, used, cached = _CGROUP_V1 if controllers else _CGROUP_V2
            for group in (own := Path(name.lstrip("/")), *own.parents):
                folder = _CGROUPS / root / group
                with suppress(KeyError, OSError, ValueError):  # no limit is written as "max"
                    left = int((folder / limit).read_text()) - int((folder / used).read_text())
                    yield left + sum(_numbers(folder / "memory.stat")[key] for key in cached)


def _numbers(path: Path) -> dict[str, int]:
    return {key: int(value) for key, value, *_ in map(str.split, path.read_text().splitlines())}
