"""gnomon's two paths beside chrony and an XDP yardstick, on a link where each server's whole core is counted."""

import csv
import json
import os
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path

import rig
import wire
from rig import Report, Server
from wire import Wire

Checks = Iterator[tuple[str, bool]]
Runs = dict[tuple[str, str], list[Report]]
Contenders = dict[str, tuple[Wire, Server | None]]
Load = Callable[[Wire, Server | None], Report]

FLOOD = 100_000_000
RATES = {"1,000/s": 1000, "10,000/s": 10_000, "100,000/s": 100_000, "flood": FLOOD}
LEAST_SPEED = {"1,000/s": 2, "10,000/s": 2.5, "100,000/s": 2.5, "flood": 8}
MOST_ERROR = {"1,000/s": 1.5, "10,000/s": 1, "100,000/s": 1, "flood": 1}
LEAST_OF_YARDSTICK = 0.8
GIGABIT = 1_100_000
COLUMNS = ("per_cpu_s", "per_s", "core_%", "error_p50_us", "error_p99_us", "round_trip_us", "lost")
SOURCE_PORT = 12300
SOURCE_POLL = -3


def gnomon(stack: ExitStack, folder: Path, link: Wire, settings: str) -> Server:
    """On the wildcard address. The probes, which come from the link's far end, are exempt from the limit."""
    common = f'listen = "0.0.0.0:{link.port}", rate-limit.exempt = ["127.0.0.1", "{link.far_address}"]'
    server = stack.enter_context(rig.gnomon(folder, link.port, f"{common}\n{settings}", has_nts=False))
    rig.await_http(server)
    server.get("/metrics")
    return server


def gnomon_with_xdp(stack: ExitStack, folder: Path, link: Wire, settings: str) -> Server:
    server = gnomon(stack, folder, link, f'{settings}\nxdp = ["{link.interface}"]')
    attachment = json.loads(server.get("/status"))["xdp"]["interfaces"][0]
    if attachment["mode"] != "native":
        raise SystemExit(f"gnomon has no native XDP: {attachment}")
    return server


def measure(loads: dict[str, Load], contenders: Contenders, rounds: int) -> Runs:
    """The servers take turns, in alternating order, so that a slow spell of the machine falls on all alike."""
    runs: Runs = {}
    for number in range(rounds):
        for case, load in loads.items():
            for name in contenders if number % 2 else reversed(contenders):
                runs.setdefault((case, name), []).append(load(*contenders[name]))
    return runs


def median(runs: Runs, case: str, name: str, column: str) -> float:
    return statistics.median(report.get(column, float("nan")) for report in runs[case, name])


def ratio(runs: Runs, case: str, column: str, name: str = "xdp", other: str = "chrony") -> float:
    return statistics.median(one[column] / two[column] for one, two in zip(runs[case, name], runs[case, other]))


def print_medians(runs: Runs) -> None:
    print(f"{'on the link':<13}{'server':<10}" + "".join(f"{column:>14}" for column in COLUMNS) + "  over chrony")
    for case in dict.fromkeys(case for case, _ in runs):
        for name in sorted(name for each, name in runs if each == case):
            values = [median(runs, case, name, column) for column in COLUMNS]
            line = f"{case:<13}{name:<10}" + "".join(f"{value:>14.{0 if value > 999 else 2}f}" for value in values)
            print(line + (f"  {ratio(runs, case, 'per_cpu_s', name):.2f}" if (case, "chrony") in runs else ""))


def curve(folder: Path, links: list[Wire], seconds: float, rounds: int) -> Runs:
    def at(rate: int) -> Load:
        return lambda link, server: link.load(server, seconds, rate)

    with ExitStack() as stack:
        contenders: Contenders = {
            "yardstick": (links[0], None),
            "xdp": (links[1], gnomon_with_xdp(stack, folder, links[1], "local-stratum = 1")),
            "sockets": (links[2], gnomon(stack, folder, links[2], "local-stratum = 1")),
            "chrony": (links[3], stack.enter_context(rig.chrony(folder, links[3].port))),
        }
        # By the first round that counts, gnomon has served every load, and chrony has met every client.
        links[3].load(contenders["chrony"][1], 8, FLOOD)
        loads = {case: at(rate) for case, rate in RATES.items()}
        measure(loads, contenders, 1)
        runs = measure(loads, contenders, rounds)
        in_kernel = {name: contenders[name] for name in ("yardstick", "xdp")}
        runs |= measure({"echoed": lambda link, server: link.echo(server, seconds)}, in_kernel, rounds)
    return runs


def abuse(folder: Path, links: list[Wire], seconds: float, rounds: int) -> Checks:
    """One address sends 200,000 a second and the others 10,000, while gnomon follows chrony across the same link."""
    link = links[1]
    directives = (f"port {SOURCE_PORT}", "allow", "local stratum 1", "cmdport 0", "bindcmdaddress /")
    chronyd = [f"{os.environ['PEERS_DIR']}/usr/sbin/chronyd", "-x", "-d", "-u", "root", f"pidfile {folder}/source.pid"]
    source = f'server = "{link.far_address}:{SOURCE_PORT}", min-poll = {SOURCE_POLL}, max-poll = {SOURCE_POLL}'
    with ExitStack() as stack:
        stack.enter_context(rig.running([*link.at_clients.split(), *chronyd, *directives], folder / "source.log"))
        server = gnomon_with_xdp(stack, folder, link, f"sources = [{{ {source} }}]")

        def polls() -> tuple[int, int]:
            packets = json.loads(server.get(f"/source?name={link.far_address}:{SOURCE_PORT}"))["matches"][0]["packets"]
            return packets["sent"], packets["received"]

        time.sleep(10)
        before, started = polls(), time.monotonic()
        runs = measure(
            {"abused": lambda link, server: link.load(server, seconds, 10_000, 200_000)},
            {"yardstick": (links[0], None), "xdp": (link, server)},
            rounds,
        )
        sent, received = (after - earlier for after, earlier in zip(polls(), before))
        due = (time.monotonic() - started) / 2**SOURCE_POLL
    print_medians(runs)
    ours, theirs = (sum(report["lost"] for report in runs["abused", name]) for name in ("xdp", "yardstick"))
    offered = sum(report["sent"] for report in runs["abused", "xdp"])
    yield f"abused: other clients lost {ours:.0f} of {offered:.0f} (the yardstick's {theirs:.0f})", ours <= theirs
    # One poll may be on its way at either count, and the intervals are lengthened a little at random.
    yield f"abused: {received} of {sent} polls answered, with about {due:.0f} due (all)", (
        abs(sent - received) <= 1 and sent > 0.9 * due
    )


def judge(runs: Runs) -> Checks:
    for case in RATES:
        speed, least = ratio(runs, case, "per_cpu_s"), LEAST_SPEED[case]
        yield f"XDP, {case}: {speed:.2f} times chrony's replies per CPU-second (at least {least})", speed >= least
        error, most = ratio(runs, case, "error_p50_us"), MOST_ERROR[case]
        yield f"XDP, {case}: {error:.2f} times chrony's median error (at most {most})", error <= most
    share = ratio(runs, "flood", "per_cpu_s", other="yardstick")
    yield f"XDP, flood: {share:.2f} of the yardstick (at least {LEAST_OF_YARDSTICK})", share >= LEAST_OF_YARDSTICK
    ceiling = median(runs, "echoed", "xdp", "per_s")
    share = ratio(runs, "echoed", "per_cpu_s", other="yardstick")
    yield f"XDP, echoed: {ceiling:.0f} a second, at {share:.2f} of the yardstick ({GIGABIT})", ceiling >= GIGABIT


def compare(folder: Path, seconds: float, rounds: int, record: Path | None) -> Checks:
    with wire.wires(folder, 4) as links:
        links[0].attach_yardstick()
        runs = curve(folder, links, seconds, rounds)
        print_medians(runs)
        if record:
            with record.open("w", newline="") as output:
                writer = csv.writer(output, delimiter="\t")
                writer.writerow(("case", "server", *COLUMNS))
                for key, reports in runs.items():
                    writer.writerows((*key, *(report.get(column) for column in COLUMNS)) for report in reports)
        yield from judge(runs)
        yield from abuse(folder, links, seconds, rounds)
