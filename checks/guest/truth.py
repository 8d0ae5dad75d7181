"""True time in the guest, which is a line over the raw counter, and an NTP server that tells it."""

import calendar
import socket
import struct
import threading
import time

import kernel
from kernel import SECOND

NTP_EPOCH_SECONDS = 2_208_988_800
_SO_TIMESTAMPNS = 35


def utc(text: str) -> int:
    return calendar.timegm(tuple(int(part) for part in text.replace(":", "-").replace(" ", "-").split("-"))) * SECOND


class Truth:
    """The guest's oscillator is 50 ppm slow."""

    PPM = 50

    def __init__(self, start: str) -> None:
        self._origin = kernel.raw()
        self._start = utc(start)
        self._midnight = 0
        self._leap = 0

    def continuous_at(self, raw: int) -> int:
        elapsed = raw - self._origin
        return self._start + elapsed + elapsed * self.PPM // 1_000_000

    def at(self, raw: int) -> int:
        nanos = self.continuous_at(raw)
        return nanos - self._leap * SECOND if nanos >= self._midnight + min(self._leap, 0) * SECOND else nanos

    def now(self) -> int:
        return self.at(kernel.raw())

    def host_error(self) -> int:
        raw, host = kernel.paired_reading()
        return host - self.at(raw)

    def set_host(self, error: int) -> None:
        kernel.step(error - self.host_error())

    def skip(self, nanos: int) -> None:
        """Time passes that the raw counter does not see, as while a virtual machine is paused."""
        self._start += nanos

    def schedule_leap(self, midnight: int, seconds: int) -> None:
        self._start -= self._leap * SECOND
        self._midnight, self._leap = midnight, seconds

    def leap_indicator(self) -> int:
        is_due = self.continuous_at(kernel.raw()) < self._midnight + self._leap * SECOND
        return {0: 0, 1: 1, -1: 2}[self._leap] if is_due else 0


def _timestamp(nanos: int) -> bytes:
    return struct.pack("!Q", (((nanos + NTP_EPOCH_SECONDS * SECOND) << 32) // SECOND) % 2**64)


class NtpServer:
    """A stratum-1 server. It claims a root dispersion of 1 ms."""

    def __init__(self, truth: Truth, address: str = "127.0.0.2", port: int = 123) -> None:
        self.is_silent = False
        self._truth = truth
        self._is_closed = False
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
        self._socket.settimeout(1)
        self._socket.bind((address, port))
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def __enter__(self) -> "NtpServer":
        return self

    def __exit__(self, *_: object) -> None:
        self._is_closed = True
        self._thread.join()
        self._socket.close()

    def _serve(self) -> None:
        kernel.become_real_time(10)
        while not self._is_closed:
            try:
                request, control, _, client = self._socket.recvmsg(1024, 64)
            except TimeoutError:
                continue
            seconds, nanos = struct.unpack("qq", control[0][2])
            waited = time.time_ns() - seconds * SECOND - nanos
            arrival = self._truth.now() - waited
            # Any longer wait is a step of the guest's clock.
            if not self.is_silent and 0 <= waited < 20 * kernel.MILLISECOND:
                first = self._truth.leap_indicator() << 6 | 4 << 3 | 4
                head = struct.pack("!BBBbII4s", first, 1, request[2], -20, 0, 66, b"TRUE")
                head += _timestamp(arrival - SECOND) + request[40:48] + _timestamp(arrival)
                self._socket.sendto(head + _timestamp(self._truth.now()), client)


def measure(truth: Truth, client: socket.socket, address: str = "127.0.0.1") -> tuple[int, int, int]:
    """Asks gnomon. Returns its stratum, the least that its time can be wrong by, and the bound that it claims."""
    client.settimeout(5)
    sent = truth.now()
    client.sendto(b"\x23" + bytes(39) + _timestamp(sent), (address, 123))
    reply = client.recv(1024)
    received = truth.now()
    delay, dispersion, arrival, departure = struct.unpack("!4xII20xQQ", reply[:48])
    arrival, departure = ((stamp * SECOND >> 32) - NTP_EPOCH_SECONDS * SECOND for stamp in (arrival, departure))
    return reply[1], max(0, sent - arrival, departure - received), (delay // 2 + dispersion) * SECOND >> 16
