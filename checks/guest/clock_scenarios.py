"""gnomon steers the kernel's clock."""

import time
from pathlib import Path

import clockbound
import kernel
from daemon import Daemon
from expect import expect, micros, note, throughout, until
from kernel import MICROSECOND, MILLISECOND, SECOND
from truth import NtpServer, Truth, utc

SETTINGS = """
sources = [{ server = "127.0.0.2", min-poll = 0, max-poll = 0 }]
clock { steer-system-clock = true, step-after = 5 s }
clockbound-file = "/tmp/shm0"
"""

# The mock server's own stamps are uneven by some tens of microseconds.
CLOSE = 300 * MICROSECOND


def _settle(truth: Truth) -> None:
    until(lambda: abs(truth.host_error()) < CLOSE / 2 and kernel.is_synchronised(), "the host's clock is right")


def _drift_ppm(truth: Truth, seconds: int) -> float:
    before = truth.host_error()
    time.sleep(seconds)
    return (truth.host_error() - before) / seconds / MICROSECOND


def steering() -> None:
    truth = Truth("2027-03-01 12:00:00")
    with NtpServer(truth) as server, Daemon(SETTINGS) as gnomon:
        truth.set_host(3 * SECOND)
        gnomon.await_log("Publishing the error bound")
        with clockbound.Auditor(Path("/tmp/shm0"), truth) as auditor:
            _converge(truth, gnomon)
            _hold_over(server, auditor)
            _undo_wrong_jump(truth, server, auditor)
            _keep_right_jump(truth, server, gnomon, auditor)
            _kill_in_slew(truth, gnomon, auditor)
        note("ClockBound", f"the truth was inside all {auditor.reads} bounds")


def _converge(truth: Truth, gnomon: Daemon) -> None:
    _settle(truth)
    time.sleep(60)
    throughout(lambda: abs(truth.host_error()) < CLOSE, "the host's clock stays right", 20)
    state = kernel.adjtimex()
    ppm = (state.tick - 10_000) * 100 + state.freq / 65536
    expect(abs(ppm - Truth.PPM) < 5, f"the kernel's frequency is {ppm} ppm")
    expect(state.status == 0, f"the kernel's status is {state.status:#x}")
    expect(abs(truth.host_error()) < state.maxerror * MICROSECOND < 10 * MILLISECOND, f"maxerror is {state.maxerror}")
    expect(gnomon.host_steps() == 1, "one step was enough")
    note("steering", f"from 3 s and 50 ppm away to {micros(truth.host_error())} and {ppm - Truth.PPM:+.2f} ppm")


def _hold_over(server: NtpServer, auditor: clockbound.Auditor) -> None:
    server.is_silent = True
    until(lambda: auditor.now()[0] == clockbound.FREE_RUNNING, "ClockBound shows a free-running clock")
    time.sleep(10)
    server.is_silent = False
    until(lambda: auditor.now()[0] == clockbound.SYNCHRONISED, "ClockBound shows a synchronised clock")


def _undo_wrong_jump(truth: Truth, server: NtpServer, auditor: clockbound.Auditor) -> None:
    server.is_silent = True
    auditor.step_from_outside(-10 * SECOND)
    throughout(
        lambda: abs(truth.host_error() + 10 * SECOND) < 10 * MILLISECOND and not kernel.is_synchronised(),
        "a jump is left alone, and marked unsynchronised, while no sample comes",
        10,
    )
    server.is_silent = False
    _settle(truth)
    note("outside jump", "a wrong one was undone once the source had spoken")


def _keep_right_jump(truth: Truth, server: NtpServer, gnomon: Daemon, auditor: clockbound.Auditor) -> None:
    steps = gnomon.host_steps()
    server.is_silent = True
    auditor.step_from_outside(7200 * SECOND, 7200 * SECOND)
    time.sleep(5)
    server.is_silent = False
    _settle(truth)
    expect(gnomon.host_steps() == steps, "the host's clock was not stepped after its agent had put it right")
    note("outside jump", "the one after a pause of two hours was kept")


def _kill_in_slew(truth: Truth, gnomon: Daemon, auditor: clockbound.Auditor) -> None:
    time.sleep(60)
    auditor.step_from_outside(20 * MILLISECOND)
    until(lambda: _drift_ppm(truth, 2) < -400, "the kernel slews")
    gnomon.kill()
    at_kill = truth.host_error()
    time.sleep(10)
    expect(auditor.now()[0] == clockbound.UNKNOWN, "ClockBound's record is void")
    ppm = _drift_ppm(truth, 300)
    expect(abs(ppm) < 10, f"the clock runs on at {ppm} ppm")
    error = truth.host_error()
    expect(0 < error < at_kill + MILLISECOND, f"the error went from {micros(at_kill)} to {micros(error)}")
    expect(error < kernel.adjtimex().maxerror * MICROSECOND, "maxerror covers the error")
    note("SIGKILL", f"the slew ended by itself, and the clock ran on at {ppm:+.2f} ppm")


def leap() -> None:
    midnight = utc("2027-07-01 00:00:00")
    truth = Truth("2027-06-30 12:00:00")
    with NtpServer(truth) as server, Daemon(SETTINGS) as gnomon:
        truth.set_host(0)
        gnomon.await_log("Publishing the error bound")
        with clockbound.Auditor(Path("/tmp/shm0"), truth) as auditor:
            for seconds, midnight in ((1, midnight), (-1, utc("2028-01-01 00:00:00"))):
                _settle(truth)
                server.is_silent = True
                skipped = midnight - 150 * SECOND - truth.now()
                auditor.step_from_outside(skipped, skipped)
                truth.schedule_leap(midnight, seconds)
                server.is_silent = False
                _cross_leap(truth, gnomon, auditor, midnight, seconds)
        gnomon.stop()
        expect(not kernel.is_synchronised(), "a gnomon that has stopped vouches for nothing")


def _cross_leap(truth: Truth, gnomon: Daemon, auditor: clockbound.Auditor, midnight: int, seconds: int) -> None:
    flag = kernel.STA_INS if seconds > 0 else kernel.STA_DEL
    until(lambda: kernel.adjtimex().status == flag, "the kernel is armed")
    time.sleep(3)
    # Three kinds of step on the day: somebody else's, gnomon's own in answer, and one too small to measure.
    steps = gnomon.host_steps()
    auditor.step_from_outside(-2 * SECOND)
    _settle(truth)
    expect(gnomon.host_steps() == steps + 1, "gnomon stepped the clock back")
    time.sleep(3)
    kernel.step(MICROSECOND)
    expect(truth.now() < midnight - 10 * SECOND, "the steps were over well before midnight")

    until(lambda: truth.now() > midnight - 5 * SECOND, "midnight is near")
    tai = kernel.adjtimex().tai
    until(lambda: truth.now() > midnight + SECOND // 2, "midnight has passed")
    throughout(lambda: abs(truth.host_error()) < 2 * MILLISECOND, "the kernel has made the leap", 15)
    expect(gnomon.host_steps() == steps + 1, "the leap took no step of gnomon's")
    expect(kernel.adjtimex().tai == tai + seconds, "TAI went straight on")
    expect(kernel.adjtimex().status == 0, "the kernel is synchronised and no longer armed")
    kind = "inserted" if seconds > 0 else "deleted"
    note("leap", f"the kernel {kind} its second after three steps, and was {micros(truth.host_error())} off")
