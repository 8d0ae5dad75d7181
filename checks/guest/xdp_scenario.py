"""The XDP program keeps the claim while the host's clock is stepped and slewed, and through a leap second."""

import ctypes
import itertools
import os
import socket
import struct
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import kernel
from daemon import Daemon, status
from expect import expect, micros, note, until
from kernel import MICROSECOND, MILLISECOND, SECOND
from truth import NtpServer, Truth, measure, utc

# Without txvlan, the far end writes its tag into the frame, as a switch would.
SETUP = """
modprobe veth; modprobe 8021q
ip netns add clients; ip link add near type veth peer name far netns clients
ip address add 10.78.0.1/24 dev near; ip link set near up
ip link add link near name near.7 type vlan id 7; ip address add 10.78.7.1/24 dev near.7; ip link set near.7 up
ip -n clients address add 10.78.0.2/24 dev far; ip -n clients link set far up
ip netns exec clients ethtool -K far txvlan off
ip -n clients link add link far name far.7 type vlan id 7
ip -n clients address add 10.78.7.2/24 dev far.7; ip -n clients link set far.7 up
"""

SETTINGS = """
xdp = [near]
sources = [{ server = "127.0.0.2", min-poll = 0, max-poll = 0 }]
"""

_LIBC = ctypes.CDLL(None, use_errno=True)
_CLONE_NEWNET = 0x40000000


@contextmanager
def _at_clients() -> Iterator[None]:
    with open("/proc/thread-self/ns/net") as home, open("/run/netns/clients") as clients:
        expect(_LIBC.setns(clients.fileno(), _CLONE_NEWNET) == 0, "the clients' namespace can be entered")
        try:
            yield
        finally:
            _LIBC.setns(home.fileno(), _CLONE_NEWNET)


def _bpf(command: int, attributes: bytes) -> int:
    descriptor = _LIBC.syscall(321, command, attributes, len(attributes))
    expect(descriptor >= 0, f"bpf: {os.strerror(ctypes.get_errno())}")
    return int(descriptor)


def _attach_program_that_passes_all(interface: str) -> None:
    """A veth sends natively only to a peer that has a program. This one is "r0 = XDP_PASS; exit"."""
    code = ctypes.create_string_buffer(struct.pack("BxxxiB7x", 0xB7, 2, 0x95))
    licence = ctypes.create_string_buffer(b"Apache-2.0")
    program = _bpf(5, struct.pack("IIQQ", 6, 2, ctypes.addressof(code), ctypes.addressof(licence)))
    _bpf(28, struct.pack("IIII", program, socket.if_nametoindex(interface), 37, 4))


class _Client:
    def __init__(self, truth: Truth, connection: socket.socket) -> None:
        self._truth, self._connection = truth, connection

    def is_served(self) -> bool:
        return measure(self._truth, self._connection, "10.78.0.1")[0] == 2

    def leap_indicator(self) -> int:
        """Of the last of a few quick requests, for which the program has a fresh record."""
        for _ in range(4):
            time.sleep(0.002)
            self._connection.sendto(b"\x23" + bytes(47), ("10.78.0.1", 123))
            first = self._connection.recv(100)[0]
        return first >> 6

    def ask(self, what: str, count: int, between: Callable[[], object] = lambda: 0, address: str = "10.78.0.1") -> int:
        """Every 2 ms. The truth must be within each bound, and most replies the program's. Returns the worst error."""
        before, worst, widest = status()["xdp"]["replies"], 0, 0
        for _ in range(count):
            between()
            time.sleep(0.002)
            stratum, error, bound = measure(self._truth, self._connection, address)
            if stratum != 0:
                expect(error <= bound, f"{what}: a reply was {micros(error)} off, with a bound of {micros(bound)}")
                worst, widest = max(worst, error), max(widest, bound)
        answered = status()["xdp"]["replies"] - before
        expect(answered > count / 2, f"{what}: the program answered {answered} of {count}")
        note(
            "xdp", f"{what}: {answered} of {count} in the kernel, {micros(worst)} off at most, within {micros(widest)}"
        )
        return worst


def _set_tick(micros_in_ten_millis: int) -> None:
    kernel.adjtimex(modes=kernel.ADJ_TICK, tick=micros_in_ten_millis)


def xdp() -> None:
    midnight = utc("2027-07-01 00:00:00")
    truth = Truth("2027-06-30 23:58:00")
    truth.schedule_leap(midnight, 1)
    truth.set_host(0)
    subprocess.run(["sh", "-ec", SETUP], check=True)
    try:
        with _at_clients():
            _attach_program_that_passes_all("far")
            connection = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        with connection, NtpServer(truth), Daemon(SETTINGS, '"10.78.0.1", "10.78.7.1"') as gnomon:
            gnomon.await_log("Answering in the kernel on near, with native XDP")
            gnomon.await_log("is serving")
            client = _Client(truth, connection)
            until(client.is_served, "gnomon is synchronised")
            time.sleep(30)
            _meddle_with_host_clock(client)
            _cross_leap(truth, client, midnight)
    finally:
        subprocess.run(["sh", "-c", "ip link delete near; ip netns delete clients"], check=True)


def _meddle_with_host_clock(client: _Client) -> None:
    # The mock server's own stamps are uneven by some tens of microseconds.
    close = 300 * MICROSECOND
    expect(client.ask("undisturbed", 500) < close, "the time is right")
    expect(client.ask("in a VLAN", 500, address="10.78.7.1") < close, "the time is right")

    steps = iter([0] * 400 + [-3 * SECOND] + [0] * 99)
    expect(client.ask("a step of 3 s", 500, lambda: kernel.step(next(steps))) < close, "a step moves nothing")
    until(client.is_served, "gnomon is synchronised after the step")

    _set_tick(11_000)
    time.sleep(3)
    until(client.is_served, "gnomon is synchronised in the slew")
    expect(client.ask("a steady slew of 10%", 500) < close, "a steady slew is allowed for")
    ticks = itertools.cycle([9_000] * 23 + [11_000] * 23)
    worst = client.ask("10% fast and slow by turns", 1500, lambda: _set_tick(next(ticks)))
    expect(worst > 2 * MILLISECOND, "the slews took the time further than the source's own bound")
    _set_tick(10_000)


def _cross_leap(truth: Truth, client: _Client, midnight: int) -> None:
    expect(truth.now() < midnight - 10 * SECOND, "the slews were over well before midnight")
    until(lambda: truth.now() > midnight - 5 * SECOND, "midnight is near")
    expect(client.leap_indicator() == 1, "the leap second is announced")
    until(lambda: truth.now() > midnight - SECOND, "the last second has begun")
    expect(client.ask("a leap second", 1500) < MILLISECOND, "the time repeats its second with the truth")
    expect(truth.now() > midnight and client.leap_indicator() == 0, "the leap second is over")
