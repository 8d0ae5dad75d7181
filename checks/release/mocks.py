"""Sources for a server under test, which tell this host's time."""

import contextlib
import functools
import operator
import os
import select
import socket
import struct
import threading
import time
import tty
from collections.abc import Iterator

NTP_EPOCH_SECONDS = 2_208_988_800


@contextlib.contextmanager
def sources() -> Iterator[tuple[int, str]]:
    """Yields the port of an NTP server on 127.0.0.1, and the device of an NMEA receiver."""
    done = threading.Event()
    master, slave = os.openpty()
    tty.setraw(slave)
    os.set_blocking(master, False)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 0))
        thread = threading.Thread(target=run, args=(server, master, done))
        thread.start()
        try:
            yield server.getsockname()[1], os.ttyname(slave)
        finally:
            done.set()
            thread.join()
            os.close(master)
            os.close(slave)


def run(server: socket.socket, receiver: int, done: threading.Event) -> None:
    reported = 0
    while not done.is_set():
        if select.select([server], [], [], 0.05)[0]:
            request, client = server.recvfrom(1024)
            now = int((time.time() + NTP_EPOCH_SECONDS) * 2**32) % 2**64
            header = struct.pack("!BBbbII4sQ", 0x24, 1, 0, -20, 0, 600, b"GPS", now - 2**32)
            server.sendto(header + request[40:48] + struct.pack("!QQ", now, now), client)
        if int(time.time()) != reported:
            reported = int(time.time())
            with contextlib.suppress(BlockingIOError):
                os.write(receiver, sentences(time.gmtime(reported)))


def sentences(utc: time.struct_time) -> bytes:
    bodies = [
        time.strftime("GPRMC,%H%M%S.00,A,5130.000,N,00000.000,E,0.0,0.0,%d%m%y,,,A", utc),
        time.strftime("GPGGA,%H%M%S.00,5130.000,N,00000.000,E,1,04,1.0,10.0,M,45.0,M,,", utc),
        "GPGSA,A,3,01,02,03,04,,,,,,,,,1.5,1.0,1.1",
        "GPGSV,1,1,04,01,40,080,45,02,20,300,40,03,60,200,42,04,30,120,41",
    ]
    return "".join(f"${body}*{functools.reduce(operator.xor, body.encode()):02X}\r\n" for body in bodies).encode()
