import psutil
import pytest

from graphalign.runtime.memory import available_memory, group_limits, total_memory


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
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert list(group_limits(tmp_path)) == limits
