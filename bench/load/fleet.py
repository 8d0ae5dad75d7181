"""Runs two appliances and three stratum 2 servers that list each other, and spoofs and then stops one appliance.

True time is the raw counter plus a constant, so the oscillator is as steady as the appliances are told.
"""

import argparse
import os
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import datetime, timezone
from pathlib import Path

import probe
import rig

APPLIANCES = {"gps1": 11000, "gps2": 11010}
SERVERS = {"ntp1": 11020, "ntp2": 11030, "ntp3": 11040}
SETTLING_SECONDS = 60
BOUND_SECONDS = 100e-6
SOCK_SAMPLE = struct.Struct("qqdiiii")
SOCK_MAGIC = 0x534F434B


def read_clocks() -> tuple[int, int]:
    """The host's clock, and the raw counter minus that. Of five readings, the quickest was not interrupted."""

    def reading() -> tuple[int, int, int]:
        before, raw, after = time.time_ns(), time.clock_gettime_ns(time.CLOCK_MONOTONIC_RAW), time.time_ns()
        return after - before, after, raw - (before + after) // 2

    return min(reading() for _ in range(5))[1:]


EPOCH_NANOS = read_clocks()[1]


def true_offset() -> float:
    """True time minus the host's clock."""
    return (read_clocks()[1] - EPOCH_NANOS) / 1e9


def receiver(path: Path, error: Callable[[], float], stop: threading.Event) -> None:
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
        while not stop.wait(1):
            seconds, micros = divmod(time.time_ns() // 1000, 10**6)
            with suppress(OSError):
                line.sendto(SOCK_SAMPLE.pack(seconds, micros, true_offset() + error(), 0, 0, 0, SOCK_MAGIC), str(path))


def settings(folder: Path, name: str) -> str:
    others = APPLIANCES if name in APPLIANCES else APPLIANCES | SERVERS
    sources = [
        f'{{ server = "127.0.0.1:{port}", min-poll = -2, max-poll = -2 }}'
        for other, port in others.items()
        if other != name
    ]
    if name in APPLIANCES:
        sources.append(f'{{ sock = "{folder}/{name}.sock", accuracy = 1us, trust-leap-count = true }}')
    return f"""sources = [{", ".join(sources)}]
        clock.stability-ppm = {0.01 if name in APPLIANCES else 15}
        workers = 1
        audit {{ dir = "{folder}/{name}", host = {name} }}"""


def run(folder: Path, stack: ExitStack, seconds: float, pull: float) -> int:
    cores = ",".join(map(str, os.sched_getaffinity(0)))
    running = {
        name: stack.enter_context(rig.gnomon(folder, port, settings(folder, name), cores, has_nts=False))
        for name, port in (APPLIANCES | SERVERS).items()
    }
    start = time.monotonic() + SETTLING_SECONDS
    since = datetime.fromtimestamp(time.time() + SETTLING_SECONDS, timezone.utc)
    errors = {"gps1": lambda: pull * max(0, time.monotonic() - start - seconds / 3), "gps2": lambda: 0.0}
    stop = threading.Event()
    stack.callback(stop.set)
    for name, error in errors.items():
        threading.Thread(target=receiver, args=(folder / f"{name}.sock", error, stop)).start()
    time.sleep(SETTLING_SECONDS)

    bounds, untrue, lost = [], 0, 0
    while time.monotonic() < start + seconds:
        if "gps1" in running and time.monotonic() > start + 2 * seconds / 3:
            os.kill(running.pop("gps1").pid, signal.SIGTERM)
        for port in SERVERS.values():
            if reply := probe.ask(port):
                offset, delay = reply.offset_and_delay()
                bounds.append(reply.root_distance_seconds if reply.leap != 3 else float("inf"))
                untrue += abs(offset - true_offset()) > delay / 2 + reply.root_distance_seconds
            else:
                lost += 1
        time.sleep(0.5)

    def report(*names: str) -> subprocess.CompletedProcess[str]:
        options = ["--from", f"{since:%Y-%m-%dT%H:%M:%SZ}", "--bound", "100us", "--fail-on-breach"]
        command = [str(rig.ROOT / "gnomon"), "report", *options, *(str(folder / name) for name in names)]
        return subprocess.run(command, capture_output=True, text=True)

    whole = report(*APPLIANCES, *SERVERS).stdout
    print(whole)
    return rig.verdicts(
        [
            (f"the widest bound in {len(bounds)} replies was {max(bounds) * 1e6:.0f} us", max(bounds) <= BOUND_SECONDS),
            (f"{untrue} replies were outside their bound, and {lost} requests lost", untrue + lost == 0),
            ("the report finds no breach at stratum 2", report(*SERVERS).returncode == 0),
            ("the report shows that the spoofed receiver was refused", "refused" in whole),
        ]
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--pull-ppm", type=float, default=8, help="how fast the spoofer draws the receiver away")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as processes:
        status = run(Path(scratch), processes, 60 * arguments.minutes, arguments.pull_ppm * 1e-6)
    sys.exit(status)
