"""A GPS receiver on the guest's own ports: NMEA and DCD on a UART in loopback, and a pulse on the parallel port."""

import functools
import operator
import os
import signal
import subprocess
import time

import kernel
from kernel import MICROSECOND, MILLISECOND, SECOND
from truth import Truth

SERIAL_PORT = "/dev/ttyS2"
PPS_DEVICE = "/dev/pps0"

_UART_DATA, _UART_MODEM_CONTROL = 0x3E8, 0x3EC
_LOOPBACK, _LOOPBACK_WITH_DCD = b"\x13", b"\x1b"
_PARALLEL_STATUS, _PARALLEL_CONTROL = 0x379, 0x37A
_SELECT_WITH_INTERRUPT = b"\x1c"


def load_pps_driver() -> None:
    """Only before the first pulse: loading it during one panics the kernel."""
    subprocess.run("modprobe parport_pc && modprobe pps_parport clear_wait=0", shell=True, check=True)


def _sentences(nanos: int) -> bytes:
    moment = time.gmtime(nanos // SECOND)
    clock, date = time.strftime("%H%M%S.00", moment), time.strftime("%d%m%y", moment)
    place = "5128.6,N,00000.1,W"
    bodies = [f"GPRMC,{clock},A,{place},0.0,0.0,{date},,,A", f"GPGGA,{clock},{place},1,09,0.9,45.0,M,47.0,M,,"]
    return b"".join(b"$%s*%02X\r\n" % (body, functools.reduce(operator.xor, body)) for body in map(str.encode, bodies))


class Receiver:
    """A process of its own, so that nothing else in the tests can delay a pulse."""

    def __init__(self, truth: Truth) -> None:
        kernel.require_guest()
        self._truth = truth
        self._ports = os.open("/dev/port", os.O_RDWR)
        self._pid = os.fork()
        if self._pid == 0:
            try:
                kernel.become_real_time(50)
                while True:
                    self._send_second((truth.now() // SECOND + 1) * SECOND)
            finally:
                os._exit(1)

    def __enter__(self) -> "Receiver":
        return self

    def __exit__(self, *_: object) -> None:
        os.kill(self._pid, signal.SIGKILL)
        os.waitpid(self._pid, 0)
        os.close(self._ports)

    def _sleep_until(self, nanos: int) -> None:
        time.sleep(max(0, nanos - self._truth.now()) / SECOND)

    def _send_second(self, second: int) -> None:
        self._sleep_until(second - 2 * MILLISECOND)
        while (lateness := self._truth.now() - second) < 0:
            pass
        # A missing pulse is a receiver's everyday fault, but a late one would make the truth a lie.
        if lateness < 50 * MICROSECOND:
            os.pwrite(self._ports, _SELECT_WITH_INTERRUPT, _PARALLEL_CONTROL)
            os.pwrite(self._ports, _LOOPBACK_WITH_DCD, _UART_MODEM_CONTROL)
            # The write raised the interrupt, and this read lowers it.
            os.pread(self._ports, 1, _PARALLEL_STATUS)
        self._sleep_until(second + 100 * MILLISECOND)
        os.pwrite(self._ports, _LOOPBACK, _UART_MODEM_CONTROL)
        for index, byte in enumerate(_sentences(second)):
            # About 9600 baud, in pieces that fit the UART's queue.
            if index % 8 == 0:
                self._sleep_until(second + (120 + index) * MILLISECOND)
            os.pwrite(self._ports, bytes([byte]), _UART_DATA)
