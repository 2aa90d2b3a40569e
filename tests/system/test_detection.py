"""Finding the limits on memory and CPUs, in copies of the files that Linux would show."""

import pytest
from support import run_python

from dfib._system import cpus, environment, proc

MOUNTS = """\
30 23 0:27 / /sys/fs/cgroup/cpu,cpuacct rw shared:9 - cgroup cgroup rw,cpuacct,cpu
31 23 0:28 /box /mnt/v1\\040memory rw - cgroup cgroup rw,memory
32 23 0:29 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw,nsdelegate
33 1 8:1 / / rw - ext4 /dev/sda1 rw,memory
"""
V1, V2 = "mnt/v1 memory/", "sys/fs/cgroup/unified/"


@pytest.fixture
def machine(tmp_path, monkeypatch):
    posix = pytest.importorskip("dfib._system.posix", reason="needs the resource module")

    def make(files, swap=0):
        common = {
            "proc/meminfo": f"MemAvailable: 1000 kB\nSwapFree: {swap} kB",
            "proc/self/mountinfo": MOUNTS,
            "proc/self/cgroup": "4:memory:/box/job\n3:cpuacct,cpu:/other\n0::/outer/inner\n",
        }
        for name, text in (common | files).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(str(text))
        return min(posix.shared_limits())[0]

    monkeypatch.setattr(proc, "_ROOT", str(tmp_path))
    monkeypatch.setattr(proc, "_mounts", proc._mounts.__wrapped__)
    return make


def test_version_1_with_its_cached_files_and_swap(machine):
    files = {
        V1 + "job/memory.limit_in_bytes": 5000,
        V1 + "job/memory.usage_in_bytes": 1000,
        V1 + "job/memory.stat": "inactive_file 1\ntotal_inactive_file 30\ntotal_active_file 5",
        V1 + "memory.limit_in_bytes": 2**63 - 4096,
    }
    assert (machine(files), machine(files, swap=2)) == (4035, 4035 + 2048)
    files[V1 + "job/memory.memsw.limit_in_bytes"] = 5500
    files[V1 + "job/memory.memsw.usage_in_bytes"] = 1100
    assert machine(files, swap=2) == 4435


def test_version_2_with_its_slab_throttle_and_swap(machine):
    files = {
        V2 + "outer/inner/memory.max": "max",
        V2 + "outer/memory.max": 900,
        V2 + "outer/memory.current": 400,
        V2 + "outer/memory.stat": "anon 300\nactive_file 20\ninactive_file 50\nslab_reclaimable 7",
    }
    assert machine(files) == 577
    files[V2 + "outer/memory.high"] = 800
    assert (machine(files), machine(files, swap=1)) == (477, 477 + 1024)
    files[V2 + "outer/inner/memory.swap.max"] = 100
    files[V2 + "outer/inner/memory.swap.current"] = 40
    assert machine(files, swap=1) == 537


def test_the_cache_of_zfs(machine):
    assert machine({}) == 1_024_000
    arc = "name type data\nc_min 4 1000\nc_max 4 90000\nsize 4 8000\nl2_size 4 5"
    assert machine({"proc/spl/kstat/zfs/arcstats": arc}) == 1_031_000


def test_a_mount_named_unlike_its_controllers(machine):
    folder = "sys/fs/cgroup/cpu,cpuacct/other/"
    machine({folder + "cpu.cfs_quota_us": 250_000, folder + "cpu.cfs_period_us": 100_000})
    assert cpus._cpu_quotas() == (3,)


@pytest.mark.parametrize("text", ["1536M", "1.5G", "1.5 GiB", "1536mb", "1610612736"])
def test_spellings_of_a_size(text):
    assert environment._memory(text) == 3 << 29


@pytest.mark.parametrize("text", ["0", "-1G", "G", "8X", "8GG", "1.5", "1e9", "1.2.3G"])
def test_bad_sizes(text):
    with pytest.raises(ValueError, match="DFIB_MEMORY must be"):
        environment._memory(text)


def test_dfib_memory_replaces_what_is_detected():
    code = """
        import dfib
        from dfib._system import memory
        memory.shared_limits = lambda: [(0, "nothing")]
        print(dfib.fib(10**8).bit_length())
    """
    assert run_python(code, DFIB_MEMORY="1G").stdout == "69424191\n"
    assert "DFIB_MEMORY leaves 2 MiB" in run_python(code, DFIB_MEMORY="2M").stderr
