"""Runs the named scenarios, inside the guest."""

import sys
import traceback

import clock_scenarios
import kernel
import network_scenarios
import package_scenario
import receiver_scenario
import xdp_scenario

SCENARIOS = {
    "steering": clock_scenarios.steering,
    "leap": clock_scenarios.leap,
    "receiver": receiver_scenario.receiver,
    "card": network_scenarios.card,
    "vrf": network_scenarios.vrf,
    "xdp": xdp_scenario.xdp,
    "package": package_scenario.package,
}


def main(names: list[str]) -> int:
    kernel.require_guest()
    failures = 0
    for name in names:
        try:
            kernel.reset_clock()
            SCENARIOS[name]()
            print(f"passed {name}")
        except Exception:
            failures += 1
            print(f"{traceback.format_exc()}FAILED {name}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
