"""observe.py CASE LOG COMMAND...: takes one daemon through a case, and prints what its clients saw as JSON."""

import fcntl
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from cases import CASES, Case
from world import World

LAUNCH_SECONDS = 300
START_SECONDS = 60
SOON_SECONDS = 30
# With the time before it, this passes gnomon's clock.step-after and falls short of ntpd's stepout.
LONG_SECONDS = 60
# Eight polls make a source unreachable.
SILENCE_SECONDS = 25
SAME_TIME_SECONDS = 0.1
LOCAL_STRATUM = 10


def observe(case: Case, world: World) -> dict[str, str]:
    def describe(network: str = "198.51.100") -> str:
        reply = world.ask(network)
        if reply is None or not reply.is_synchronised:
            return "no answer" if reply is None else "unsynchronised"
        return f"stratum {reply.stratum}, {round(reply.offset_seconds / SAME_TIME_SECONDS) * SAME_TIME_SECONDS:+.1f} s"

    def follows() -> bool:
        reply = world.ask()
        wanted = world.offset_seconds + case.correction_seconds
        # A daemon that has servers to ask may still answer from its local clock, at the very same time.
        if reply is not None and world.requesters and reply.stratum >= LOCAL_STRATUM:
            return False
        return reply is not None and reply.is_synchronised and abs(reply.offset_seconds - wanted) < SAME_TIME_SECONDS

    seen = {}
    has_followed = wait(follows, START_SECONDS)
    time.sleep(5)
    seen["at the start"] = describe()
    seen["to a stranger"] = describe("203.0.113")
    seen["a flood"] = "answered" if world.is_flood_answered() else "not answered in full"
    for who, network in (("a client", "198.51.100"), ("a stranger", "203.0.113")):
        seen[f"ntpq from {who}"] = "answered" if world.is_query_answered(network) else "no answer"
    if case.daemon == "chrony":
        tracking = world.inside(f"{os.environ['PEERS']}/usr/bin/chronyc", "-n", "-h", "127.0.0.1", "tracking")
        lines = subprocess.run(tracking, capture_output=True, text=True).stdout.splitlines()
        seen["chronyc on the host"] = next((line for line in lines if line.startswith("Leap status")), "no answer")
    seen["requests come from"] = ", ".join(sorted(world.requesters))
    seen["DSCP"] = f"requests {sorted(world.request_dscps)}, replies {sorted(world.reply_dscps)}"
    if "acquisitionport" in case.text:
        seen["requests leave from port"] = str(sorted(world.request_ports))
    world.offset_seconds += case.jump_seconds
    time.sleep(SOON_SECONDS)
    seen["soon after the jump"] = describe()
    # One that has not taken its sources' time by now is not waited for a second time.
    if has_followed and wait(follows, LONG_SECONDS):
        time.sleep(5)
    seen["long after the jump"] = describe()
    world.is_silent = True
    time.sleep(SILENCE_SECONDS)
    seen["without sources"] = describe()
    return seen


def wait(condition: Callable[[], bool], seconds: float, pause_seconds: float = 1) -> bool:
    deadline = time.monotonic() + seconds
    while not (is_met := condition()) and time.monotonic() < deadline:
        time.sleep(pause_seconds)
    return is_met


def main(name: str, log: str, *command: str) -> None:
    case = CASES[name]
    # chronyd -x keeps a clock of its own, as gnomon does. ntpd serves the host's, which it may not move here.
    world = World(2.4 if case.daemon == "chrony" else 0, case.root_dispersion_seconds)
    # Daemons start in turn, so that a busy machine does not spend the time allowed for synchronising on starting.
    with Path(log).open("w") as output, Path(log).parent.with_name("starting").open("w") as turn:
        fcntl.flock(turn, fcntl.LOCK_EX)
        daemon = subprocess.Popen(world.inside(*command), stdout=output, stderr=output)
        wait(lambda: daemon.poll() is not None or world.is_daemon_up(), LAUNCH_SECONDS, 0.05)
    try:
        print(json.dumps(observe(case, world)))
    finally:
        daemon.terminate()
        daemon.wait()


if __name__ == "__main__":
    main(*sys.argv[1:])
