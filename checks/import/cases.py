"""Configurations in the manner of distributions, clouds and GPS guides, with short polls and mock sources."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Difference(NamedTuple):
    # What the import's summary must say, and what gnomon must then answer.
    words: str
    answer: str


@dataclass(frozen=True)
class Case:
    daemon: str
    text: str
    # The observations in which gnomon may differ.
    differences: dict[str, Difference] = field(default_factory=dict)
    jump_seconds: float = 7.3
    root_dispersion_seconds: float = 0.001
    # What the configuration adds to the sources' time.
    correction_seconds: float = 0
    files: dict[str, str] = field(default_factory=dict)


def servers(count: int, options: str = "") -> str:
    return "".join(f"server 192.0.2.{10 + n} iburst minpoll 0 maxpoll 0 {options}\n" for n in range(1, count + 1))


# Clients that are meant to be served ask from 198.51.100.0/24, and strangers from 203.0.113.0/24.
ALLOW = "allow 198.51.100.0/24\n"
LOCAL_CLOCK = "server 127.127.1.0 minpoll 0 maxpoll 0\nfudge 127.127.1.0 stratum 10\n"
AFTER_THE_JUMP = ["soon after the jump", "long after the jump", "without sources"]
LATER_STEP = {"soon after the jump": Difference("widens its bound or says that it is unsynchronised", "unsynchronised")}
# A minute of samples that are 2 s wide proves little of the counter's rate.
VAGUE = LATER_STEP | {"without sources": Difference("far faster soon after a start", "unsynchronised")}
NTPD_STEP = (
    dict.fromkeys(AFTER_THE_JUMP, Difference("ntpd waits five minutes or more", "stratum 2, +7.3 s")) | LATER_STEP
)
PANIC = dict.fromkeys(AFTER_THE_JUMP, Difference("it does not exit, but stays unsynchronised", "unsynchronised"))

CASES = {
    "distribution": Case(
        "chrony",
        "sourcedir {folder}/sources.d\nmakestep 1 3\nmaxupdateskew 100.0\nleapsectz right/UTC\n" + ALLOW,
        LATER_STEP,
        jump_seconds=2000.3,
        files={"sources.d/lan.sources": servers(3)},
    ),
    "virtual-machine": Case("chrony", servers(1, "prefer") + "makestep 1 -1\nallow\n", LATER_STEP, jump_seconds=5000.3),
    "maxchange": Case(
        "chrony",
        servers(3) + "maxchange 100 1 -1\n" + ALLOW,
        dict.fromkeys(AFTER_THE_JUMP, Difference("it says that it is unsynchronised until", "unsynchronised")),
        jump_seconds=500.3,
    ),
    "windows-source": Case(
        "chrony",
        servers(1) + "maxdistance 16.0\n" + ALLOW,
        VAGUE,
        jump_seconds=300.3,
        root_dispersion_seconds=10.2,
    ),
    "default-distance": Case("chrony", servers(2) + ALLOW, VAGUE, jump_seconds=60.3, root_dispersion_seconds=2.2),
    "too-few-sources": Case("chrony", servers(2) + "minsources 3\n" + ALLOW),
    "island": Case("chrony", "server 127.127.1.1\nlocal stratum 8\nallow 198.51\n"),
    "local-fallback": Case(
        "chrony", servers(3, "offset 0.3") + "local stratum 10\n" + ALLOW, LATER_STEP, correction_seconds=0.3
    ),
    "public": Case(
        "chrony",
        servers(3)
        + "allow\ndeny 203.0.113\nratelimit interval 1 burst 16\nbindacqaddress 192.0.2.3\nbinddevice eth0\n"
        + "acquisitionport 1234\ndscp 46\nhwtimestamp *\n",
        LATER_STEP,
    ),
    "client-only": Case("chrony", servers(1) + "makestep 0.1 3\n"),
    "host-clock-relay": Case(
        "chrony", "refclock SHM 0 poll 0 precision 1e-3 stratum 2 refid HOST\nmakestep 1 -1\n" + ALLOW, LATER_STEP
    ),
    "debian-ntpsec": Case(
        "ntpsec",
        servers(3)
        + "tos minclock 4 minsane 3\nrestrict default kod nomodify nopeer noquery limited\nrestrict 127.0.0.1\n",
        PANIC,
        jump_seconds=2000.3,
    ),
    "without-limited": Case("ntpsec", servers(3) + "tinker panic 0\nrestrict default nomodify\n", NTPD_STEP),
    "closed-by-default": Case(
        "ntpsec",
        servers(3) + "restrict default ignore\nrestrict 192.0.2.0/24 noquery\n"
        "restrict 198.51.100.0 mask 255.255.255.0 nomodify\ninterface ignore wildcard\ninterface listen eth0\n",
        NTPD_STEP,
    ),
    "local-clock": Case(
        "ntpsec",
        LOCAL_CLOCK + "restrict 203.0.113.0/24 noserve noquery\n",
        dict.fromkeys(
            ["at the start", *AFTER_THE_JUMP], Difference("ntpd first waits for orphanwait", "stratum 11, +0.0 s")
        ),
    ),
    "local-clock-fallback": Case("ntpsec", servers(1) + LOCAL_CLOCK + "tos orphanwait 5\n", jump_seconds=0),
}
