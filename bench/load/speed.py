"""Runs gnomon and chrony in turn on one core, with the load on another, and judges gnomon against its targets."""

import argparse
import os
import statistics
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import curve
import footprint
import link
import rig

Checks = Iterator[tuple[str, bool]]
PARTS = ("link", "start", "curve", "idle", "workers")
DEFAULT_PARTS = ("link", "start", "curve")
SCALE_WARMING_ROUNDS = 8


def compare(folder: Path, cases: Sequence[curve.Case], seconds: float, rounds: int, record: Path | None) -> Checks:
    with rig.gnomon(folder, 11000) as gnomon, rig.chrony(folder, 12000) as chrony, rig.floor(folder, 13000) as floor:
        rig.await_http(gnomon)
        requests = {server.name: rig.nts_request(folder, server) for server in (gnomon, chrony)}
        # Whichever cases are measured, gnomon has served them all before, and chrony has met every client.
        for _ in range(30):
            gnomon.get("/metrics")
        rig.load(gnomon, 6, request=requests["gnomon"])
        curve.measure(curve.CASES, [gnomon], requests, 1, 1)
        rig.load(chrony, 6)
        for name, request in (("plain", None), ("NTS", requests["gnomon"])):
            allocated = gnomon.worker_allocated_bytes()
            replies = rig.load(gnomon, 1, request=request)["good"]
            each = (gnomon.worker_allocated_bytes() - allocated) / replies
            yield f"{each:.3f} bytes allocated for each {name} request (none)", each < 0.01
        runs = curve.measure(cases, [chrony, gnomon, floor], requests, seconds, rounds)
        peak = gnomon.megabytes("VmHWM")
    curve.print_medians(runs)
    print(f"Through all these loads, NTS included, gnomon's resident memory peaked at {peak:.0f} MB.")
    if record:
        curve.record(runs, record)
    yield from curve.judge(runs)


def scale(folder: Path, seconds: float, rounds: int) -> Checks:
    """A generator spins on each core, which leaves the server half of each. Together they offer more NTS than it carries."""
    cores = (rig.SERVER_CORE, rig.LOAD_CORE)
    with (
        rig.gnomon(folder, 11000, "local-stratum = 1, workers = 1", ",".join(cores)) as one,
        rig.gnomon(folder, 12000, "local-stratum = 1, workers = 2", ",".join(cores)) as two,
    ):
        rig.await_http(one)
        rig.await_http(two)
        requests = {server.port: rig.nts_request(folder, server) for server in (one, two)}
        rates: dict[int, list[float]] = {one.port: [], two.port: []}
        for _ in range(SCALE_WARMING_ROUNDS + rounds):
            for server in (one, two):
                loads = [
                    rig.start_load(server, seconds, 150_000, request=requests[server.port], core=core) for core in cores
                ]
                rates[server.port].append(sum(rig.report(load)["per_s"] for load in loads))
    single, double = (statistics.median(rates[server.port][SCALE_WARMING_ROUNDS:]) for server in (one, two))
    yield f"two workers serve {double:.0f} NTS replies a second, and one {single:.0f}", double > single


def main() -> int:
    names = [case.name for case in curve.CASES]
    parser = argparse.ArgumentParser(prog="bench/speed", description=__doc__)
    parser.add_argument(
        "--part", action="append", choices=PARTS, help=f"by default {', '.join(DEFAULT_PARTS)}; idle takes 12 minutes"
    )
    parser.add_argument(
        "--only", action="append", choices=names, metavar="CASE", help=f"of the curve: {'; '.join(names)}"
    )
    parser.add_argument("--seconds", type=float, default=1, help="of each run; twice that on the link")
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument(
        "--record", type=Path, metavar="FILE", help="write every run of the curve here, for bench/load/plot.py"
    )
    parser.add_argument("--record-link", type=Path, metavar="FILE", help="the same for the runs on the link")
    parser.add_argument(
        "--workers", action="append_const", const="workers", dest="part", help="the same as --part workers"
    )
    options = parser.parse_args()
    if options.rounds < 1 or not 0.2 <= options.seconds <= 60:
        parser.error("it takes at least one round, of 0.2 to 60 seconds")
    cases = [case for case in curve.CASES if case.name in (options.only or names)]
    os.sched_setaffinity(0, {int(rig.LOAD_CORE)})
    checks: list[tuple[str, bool]] = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        parts = {
            "link": lambda: link.compare(folder, 2 * options.seconds, options.rounds, options.record_link),
            "start": lambda: footprint.start(folder),
            "curve": lambda: compare(folder, cases, options.seconds, options.rounds, options.record),
            "idle": lambda: footprint.idle(folder),
            "workers": lambda: scale(folder, options.seconds, options.rounds),
        }
        for part in options.part or (["curve"] if options.only else DEFAULT_PARTS):
            checks += parts[part]()
    return rig.verdicts(checks)


if __name__ == "__main__":
    sys.exit(main())
