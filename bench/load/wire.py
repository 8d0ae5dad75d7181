"""Links between two network namespaces, on which all that a server's core does can be counted.

On loopback the sender's core pays for the server's receive path, and the server's core for the client's. Here each end
of a veth pair is polled by a kernel thread of its own: the server's on the server's core, and the clients' on the
load's. A server's cost is its own CPU time plus that thread's. wire.h has the addresses.
"""

import ctypes
import json
import os
import struct
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import rig
from rig import Report, Server

HERE = Path(__file__).resolve().parent
FIRST_INTERFACE = 100
MOST_ECHOES_PER_SECOND = 30_000_000
CLONE_NEWNS = 0x20000


def shell(command: str) -> str:
    return subprocess.run(["sh", "-ec", command], check=True, stdout=subprocess.PIPE, text=True).stdout


class Wire:
    """An interface takes one XDP program, so each server has a link of its own. They are all alike."""

    def __init__(self, folder: Path, holder: int, number: int) -> None:
        self.interface, self.address, self.far_address = f"s{holder}n{number}", f"10.77.{number}.1", f"10.77.{number}.2"
        self.port = 14000 + 10 * number
        self.at_clients = f"nsenter --net --target {holder}"
        self._folder, self._number, self._peer = folder, number, f"c{holder}n{number}"
        own, peer, clients = self.interface, self._peer, f"10.{80 + 16 * number}.0.0/12"
        shell(
            f"""{self.at_clients} ip link add {peer} index {FIRST_INTERFACE + number} address 02:00:00:00:00:02 \
                type veth peer name {own} address 02:00:00:00:00:01 netns {os.getpid()}
            ip address add {self.address}/24 dev {own}; ip link set {own} up; ethtool -K {own} gro on tso off
            {self.at_clients} sh -ec 'ip address add {self.far_address}/24 dev {peer}; ip link set {peer} up
                ip route add local {clients} dev lo; ethtool -K {peer} tso off tx off
                ip link set dev {peer} xdpdrv pinned {folder}/fs/programs/sink'
            ip route add {clients} via {self.far_address}
            ip neighbour add {self.far_address} lladdr 02:00:00:00:00:02 dev {own}"""
        )

    def attach_yardstick(self) -> None:
        """To the first link."""
        readings = [(time.monotonic_ns(), time.time_ns(), time.monotonic_ns()) for _ in range(100)]
        before, host, after = min(readings, key=lambda reading: reading[2] - reading[0])
        clock = struct.pack("QQ", (before + after) // 2, (host + 2208988800 * 10**9 << 32) // 10**9)
        self._update("clock", clock)
        shell(f"ip link set dev {self.interface} xdpdrv pinned {self._folder}/fs/programs/yardstick")

    def echo(self, server: Server | None, seconds: float) -> Report:
        """The fastest load: each reply comes back as a request, and wireload only tops up the frames that go round."""
        report = self.load(server, seconds, 20_000, is_echoing=True)
        return {column: report[column] for column in ("per_cpu_s", "per_s", "core_%")}

    def load(
        self, server: Server | None, seconds: float, rate: int, abuser_rate: int = 0, is_echoing: bool = False
    ) -> Report:
        for pid in self._pollers(self._peer, self.at_clients, rig.LOAD_CORE):
            # Behind wireload, which spins, it would lose replies. When it echoes it never rests, and must leave some time.
            os.sched_setscheduler(pid, os.SCHED_OTHER if is_echoing else os.SCHED_FIFO, os.sched_param(not is_echoing))
            os.setpriority(os.PRIO_PROCESS, pid, -20)
        pollers = self._pollers(self.interface, "", rig.SERVER_CORE)

        def cpu_seconds() -> float:
            polling = sum(int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) for pid in pollers) / 1e9
            return polling + (server.cpu_seconds() if server else 0)

        generator = f"{self._folder}/wireload {self._number} {seconds} {rate} {abuser_rate}"
        replies, cpu, started = self._replies(), cpu_seconds(), time.monotonic()
        if is_echoing:
            self._update("echoes", struct.pack("Q", int(MOST_ECHOES_PER_SECOND * seconds)))
        output = shell(f"{self.at_clients} taskset -c {rig.LOAD_CORE} {generator}")
        if is_echoing:
            self._update("echoes", bytes(8))
            seconds = time.monotonic() - started
        time.sleep(0.05)
        cpu, replies = cpu_seconds() - cpu, self._replies() - replies
        report = {key: float(value) for key, value in (pair.split("=") for pair in output.split())}
        report["lost"] = report["sent"] - replies
        return report | {"per_cpu_s": replies / cpu, "per_s": replies / seconds, "core_%": 100 * cpu / seconds}

    def _update(self, name: str, value: bytes) -> None:
        shell(f"bpftool map update pinned {self._folder}/fs/maps/{name} key 0 0 0 0 value {' '.join(map(str, value))}")

    def _replies(self) -> int:
        found = json.loads(shell(f"bpftool -j map lookup pinned {self._folder}/fs/maps/replies key 0 0 0 0"))
        return sum(cpu["value"] for cpu in found["formatted"]["values"])

    @staticmethod
    def _pollers(interface: str, prefix: str, core: str) -> list[int]:
        """Attaching or removing a program makes the thread anew, so this is done for each round."""
        shell(f"{prefix} unshare --mount sh -ec 'mount -t sysfs sys /sys; echo 1 >/sys/class/net/{interface}/threaded'")
        pids = [int(pid) for pid in shell(f"pgrep '^napi/{interface}-'").split()]
        for pid in pids:
            os.sched_setaffinity(pid, {int(core)})
        return pids


@contextmanager
def wires(folder: Path, count: int) -> Iterator[list[Wire]]:
    """Call it before starting any thread: it gives this process mounts of its own."""
    if len(shell("ip -oneline link show up").splitlines()) != 1 or ctypes.CDLL(None).unshare(CLONE_NEWNS):
        raise SystemExit("run this as root under tools/isolated")
    shell(
        f"""mount --make-rprivate /; cd {folder}; mkdir fs; mount -t bpf bpf fs
        cc -O2 -fno-strict-aliasing -o wireload {HERE}/wireload.c -lm
        clang-14 -O2 -g -fno-strict-aliasing -target bpf -I/usr/include/$(cc -dumpmachine) -c {HERE}/wire.bpf.c -o wire.o
        bpftool prog loadall wire.o fs/programs pinmaps fs/maps"""
    )
    # The namespace lasts as long as cat does, which ends with this process.
    command = ["unshare", "--net", "sh", "-c", "ip link set lo up; echo; exec cat"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout and holder.stdout.readline()
        try:
            yield [Wire(folder, holder.pid, number) for number in range(count)]
        finally:
            shell(f"umount {folder}/fs")
