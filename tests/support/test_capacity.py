import pytest

from fairpagerank.support import capacity

V2 = {"memory.max": 3000, "memory.current": 2500, "memory.stat": "active_file 70\ninactive_file 30"}
V1 = {
    "memory.limit_in_bytes": 3000,
    "memory.usage_in_bytes": 2500,
    "memory.stat": "total_active_file 70\ntotal_inactive_file 30",
}


@pytest.mark.parametrize(
    ("membership", "folder", "files", "free"),
    [
        ("0::/job/step", "job/step", V2, 600),
        ("0::/job/step", "job", V2, 600),
        ("0::/", "", V2, 600),
        ("3:cpu:/other\n4:memory:/job/step", "memory/job", V1, 600),
        ("0::/job", "job", V2 | {"memory.max": "max"}, 8 * 1024),
        ("0::/job", "another", V2, 8 * 1024),
    ],
)
def test_free_memory_is_the_least_that_any_limit_leaves(
    tmp_path, monkeypatch, membership, folder, files, free
):
    contents = {
        "proc/self/cgroup": membership,
        "proc/meminfo": "MemTotal: 9 kB\nMemAvailable: 8 kB",
    }
    for name, text in (contents | {f"groups/{folder}/{key}": files[key] for key in files}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(capacity, "_PROC", tmp_path / "proc")
    monkeypatch.setattr(capacity, "_CGROUPS", tmp_path / "groups")
    assert capacity.free_memory() == free


def test_a_refusal_says_what_is_needed_and_what_is_free(monkeypatch):
    monkeypatch.setattr(capacity, "free_memory", lambda: 2e9)
    capacity.require_memory(1.9e9, "Sorting", "Sort less.")
    with pytest.raises(capacity.TooLargeError) as caught:
        capacity.require_memory(12.34e9, "Sorting", "Sort less.")
    assert str(caught.value) == (
        "Sorting needs about 12.3 GB of memory, and 2.0 GB is free. Sort less."
    )
