#!/usr/bin/env python3
"""Replays scenario folders through an unmodified chronyd under clknetsim, and prints the rows of chrony.tsv.

    tools/isolated bench/scenarios/chrony.py [--default-polls] CLKNETSIM_FOLDER CHRONYD DIR...

Build both from their sources first. The simulator takes over chronyd's clock and network.

clknetsim scores the system clock, but chrony serves that clock plus the correction that it still owes. With
"corrtimeratio 0.001" it pays each correction at once, so that the two are alike. Each scenario is run with and without
that directive, and the better result counts.
"""
import argparse
import json
import os
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple


class Result(NamedTuple):
    rms: float
    largest: float
    requests: int


def describe(folder: Path, scenario: dict, default_polls: bool) -> tuple[list[str], list[list[str]]]:
    """The simulator's settings, and each node's directives. Node 1 is the one that is scored."""

    def trace(name: str) -> str:
        return f'(file "{folder.resolve() / name}")'

    poll = scenario["poll"]
    world = [f"node1_offset = {scenario['initial_offset']}", f"node1_freq = {trace(scenario['frequency'])}"]
    nodes: list[list[str]] = [[]]
    for node, server in enumerate(scenario["servers"], 2):
        world.append(f"node{node}_offset = {server['clock_error']}")
        world.append(f"node1_delay{node} = {trace(server['out'])}")
        world.append(f"node{node}_delay1 = {trace(server['back'])}")
        nodes[0].append(f"server 192.168.123.{node}" + ("" if default_polls else f" minpoll {poll} maxpoll {poll}"))
        nodes.append(["local stratum 1", "allow"])
    if "refclock" in scenario:
        # The trace is the clock's time minus true time, which clknetsim would subtract.
        errors = f"(* -1.0 {trace(scenario['refclock'])})"
        if "refclock_until" in scenario:
            # clknetsim cannot silence it, but chrony discards a sample that is 30,000 years out.
            errors = f"(+ {errors} (* 1e12 (max 0 (* -1 (pulse {scenario['refclock_until']} 1e9)))))"
        world.append(f"node1_refclock = {errors}")
        nodes[0].append(f"refclock SHM 0 dpoll 0 poll {poll} precision 1e-7")
    return world, nodes


def replay(arguments: argparse.Namespace, folder: Path, extra: list[str]) -> Result:
    scenario = json.loads((folder / "scenario.json").read_text())
    world, nodes = describe(folder, scenario, arguments.default_polls)
    nodes[0] += extra
    simulator, chronyd = arguments.simulator.resolve(), arguments.chronyd.resolve()
    with tempfile.TemporaryDirectory() as name, ExitStack() as daemons:
        scratch = Path(name)
        (scratch / "world").write_text("\n".join(world) + "\n")
        for node, directives in enumerate(nodes, 1):
            variables = {"LD_PRELOAD": str(simulator / "clknetsim.so"), "CLKNETSIM_NODE": str(node)}
            command = [str(chronyd), "-d", "-u", "root", "cmdport 0", f"pidfile {scratch}/{node}.pid", *directives]
            daemon = subprocess.Popen(command, cwd=scratch, env=os.environ | variables, stderr=subprocess.DEVNULL)
            daemons.callback(daemon.wait)
            daemons.callback(daemon.kill)
        options = ["-l", str(scenario["seconds"]), "-r", str(scenario["score_from"]), "-p", "packets"]
        command = [str(simulator / "clknetsim"), *options, "world", str(len(nodes))]
        report = subprocess.run(command, cwd=scratch, check=True, capture_output=True, text=True, timeout=1800).stdout
        requests = sum(line.split()[1] == "1" for line in (scratch / "packets").read_text().splitlines())

    def statistic(label: str) -> float:
        return next(float(line.split()[-1]) for line in report.splitlines() if line.startswith(label))

    return Result(statistic("RMS offset:"), statistic("Maximum absolute offset:"), requests)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--default-polls", action="store_true", help="let chrony choose how often to ask its servers")
    parser.add_argument("simulator", type=Path, help="the folder that holds clknetsim and clknetsim.so")
    parser.add_argument("chronyd", type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    arguments = parser.parse_args()
    print("scenario\trms_us\tmax_us\trequests")
    variants: list[list[str]] = [[], ["corrtimeratio 0.001"]]
    for folder in arguments.folders:
        best = min(replay(arguments, folder, extra) for extra in variants)
        print(f"{folder.name}\t{best.rms * 1e6:.4f}\t{best.largest * 1e6:.4f}\t{best.requests}", flush=True)


if __name__ == "__main__":
    main()
