import psutil
import pytest

from graphalign.runtime.control_groups import core_limits, free_memory, memory_limits
from graphalign.runtime.memory import available_memory, total_memory


def test_available_memory_is_part_of_the_machines():
    assert 0 < available_memory() <= total_memory() <= psutil.virtual_memory().total


@pytest.mark.parametrize(
    ("groups", "files", "limits"),
    [
        (None, {}, []),
        ("0::/", {"memory.max": 500}, [500]),
        ("0::/jobs/a:1", {"jobs/a:1/memory.max": "max", "jobs/memory.max": 700}, [700]),
        ("4:memory:/job\n1:cpu:/\n0::/", {"memory/job/memory.limit_in_bytes": 300}, [300]),
        # Docker mounts the container's own group at the top.
        ("4:memory:/docker/abc", {"memory/memory.limit_in_bytes": 200}, [200]),
    ],
)
def test_a_control_groups_limit_is_found(tmp_path, groups, files, limits):
    assert list(memory_limits(machine_with(tmp_path, groups, files))) == limits


@pytest.mark.parametrize(
    ("groups", "files", "limits"),
    [
        ("0::/", {"cpu.max": "max 100000"}, []),
        ("0::/job", {"job/cpu.max": "50000 100000", "cpu.max": "250000 100000"}, [1, 3]),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100}, []),
        ("3:cpu,cpuacct:/a", {"cpu/cpu.cfs_quota_us": 200, "cpu/cpu.cfs_period_us": 100}, [2]),
    ],
)
def test_a_cpu_quota_counts_as_whole_cores(tmp_path, groups, files, limits):
    assert list(core_limits(machine_with(tmp_path, groups, files))) == limits


@pytest.mark.parametrize(
    ("groups", "files", "free"),
    [
        ("0::/", {"memory.max": 4000, "memory.current": 3900}, [100]),
        ("0::/", {"memory.max": 4000, "memory.current": 4100}, [0]),
        (
            "0::/",
            {"memory.max": 40, "memory.current": 39, "memory.stat": "anon 9\ninactive_file 30"},
            [31],
        ),
        (
            "4:memory:/",
            {
                "memory/memory.limit_in_bytes": 40,
                "memory/memory.usage_in_bytes": 39,
                "memory/memory.stat": "active_file 1\ntotal_active_file 5",
            },
            [6],
        ),
    ],
)
def test_what_a_control_group_uses_is_not_free_unless_it_is_cached_files(
    tmp_path, groups, files, free
):
    assert list(free_memory(machine_with(tmp_path, groups, files))) == free


def machine_with(tmp_path, groups, files):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    return tmp_path
