"""The guest's clocks. Times are in nanoseconds."""

import ctypes
import functools
import os
import time
from pathlib import Path

MICROSECOND = 1_000
MILLISECOND = 1_000_000
SECOND = 1_000_000_000

STA_INS = 0x10
STA_DEL = 0x20
STA_UNSYNC = 0x40
ADJ_TICK = 0x4000

_STA_PLL = 0x1
_ADJ_FREQUENCY = 0x2
_ADJ_STATUS = 0x10
_ADJ_SETOFFSET = 0x100
_ADJ_NANO = 0x2000
_CLOCK_MONOTONIC_COARSE = 6
_LIBC = ctypes.CDLL(None, use_errno=True)


class Timex(ctypes.Structure):
    _fields_ = [
        (name, ctypes.c_long)
        for name in "modes offset freq maxerror esterror status constant precision tolerance sec nsec tick".split()
    ] + [("unused", ctypes.c_long * 8), ("tai", ctypes.c_int), ("reserved", ctypes.c_int * 11)]


@functools.cache
def require_guest() -> None:
    if "gnomon-guest" not in Path("/proc/cmdline").read_text().split():
        raise SystemExit("These tests set the clock, so they run only in a guest. Start them with checks/guest/run.")


def raw() -> int:
    return time.clock_gettime_ns(time.CLOCK_MONOTONIC_RAW)


def coarse() -> int:
    return time.clock_gettime_ns(_CLOCK_MONOTONIC_COARSE)


def paired_reading() -> tuple[int, int]:
    """The raw counter and the host's clock at one instant, to within 10 us."""
    while True:
        before, host, after = raw(), time.time_ns(), raw()
        if after - before < 20 * MICROSECOND:
            return (before + after) // 2, host


def adjtimex(**fields: int) -> Timex:
    require_guest()
    state = Timex(**fields)
    if _LIBC.adjtimex(ctypes.byref(state)) < 0:
        raise OSError(ctypes.get_errno(), "adjtimex")
    return state


def step(nanos: int) -> None:
    seconds, fraction = divmod(nanos, SECOND)
    adjtimex(modes=_ADJ_SETOFFSET | _ADJ_NANO, sec=seconds, nsec=fraction)


def reset_clock() -> None:
    """Undoes whatever an earlier scenario left in the kernel, apart from the time."""
    step(0)
    adjtimex(modes=_ADJ_STATUS, status=_STA_PLL)
    adjtimex(modes=_ADJ_STATUS | _ADJ_FREQUENCY | ADJ_TICK, status=STA_UNSYNC, tick=10_000)


def is_synchronised() -> bool:
    return not adjtimex().status & STA_UNSYNC


def become_real_time(priority: int) -> None:
    """Keeps this thread from waiting for gnomon. Its children are scheduled as usual."""
    os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(priority))
