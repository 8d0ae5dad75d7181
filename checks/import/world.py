"""The network around one daemon: mock sources and clients here, and the daemon in a namespace at the end of a veth."""

import ctypes
import itertools
import select
import socket
import struct
import subprocess
import threading
import time
from pathlib import Path
from typing import NamedTuple

DAEMON = ("192.0.2.1", 123)
SOURCES = ["192.0.2.11", "192.0.2.12", "192.0.2.13"]
NTP_EPOCH_SECONDS = 2_208_988_800
CAP_SYS_TIME = 25


class Reply(NamedTuple):
    is_synchronised: bool
    stratum: int
    # The served time minus this host's.
    offset_seconds: float


class World:
    def __init__(self, offset_seconds: float, root_dispersion_seconds: float) -> None:
        require_isolation()
        self.offset_seconds = offset_seconds
        self.root_dispersion_seconds = root_dispersion_seconds
        self.is_silent = False
        self.sent = 0.0
        self.requesters: set[str] = set()
        self.request_ports: set[int] = set()
        self.request_dscps: set[int] = set()
        self.reply_dscps: set[int] = set()
        # Each request comes from another address, so that watching the daemon does not trip its rate limit.
        self.hosts = itertools.cycle(range(10, 250))
        self.holder = subprocess.Popen(
            ["unshare", "--net", "sh", "-c", "echo; exec cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        assert self.holder.stdout and self.holder.stdout.readline()
        self.connect()
        threading.Thread(target=self.run_sources, daemon=True).start()

    def inside(self, *command: str) -> list[str]:
        return ["nsenter", f"--net=/proc/{self.holder.pid}/ns/net", *command]

    def connect(self) -> None:
        here = [f"link add wire type veth peer name eth0 netns {self.holder.pid}", "link set wire up"]
        here += [f"address add {address}/24 dev wire" for address in ["192.0.2.2", *SOURCES]]
        here += [f"route add local {network}.0/24 dev lo" for network in ("198.51.100", "203.0.113")]
        there = ["link set lo up", "link set eth0 up", "address add 192.0.2.1/24 dev eth0"]
        there += ["address add 192.0.2.3/24 dev eth0", "route add default via 192.0.2.2"]
        subprocess.run(["ip", "-batch", "-"], input="\n".join(here), text=True, check=True)
        subprocess.run(self.inside("ip", "-batch", "-"), input="\n".join(there), text=True, check=True)

    def is_daemon_up(self) -> bool:
        """It has bound port 123 or, if it serves no one, asked a source."""
        return ":007B " in Path(f"/proc/{self.holder.pid}/net/udp").read_text() or bool(self.requesters)

    def run_sources(self) -> None:
        servers = [bound(address, 123) for address in SOURCES]
        libc = ctypes.CDLL(None)
        libc.shmat.restype = ctypes.c_void_p
        segment = libc.shmat(libc.shmget(0x4E545030, 96, 0o1600), None, 0)
        written = 0
        while True:
            for server in select.select(servers, [], [], 0.1)[0]:
                request, client = receive(server, self.request_dscps)
                self.request_ports.add(client[1])
                self.requesters.add(client[0])
                if not self.is_silent:
                    server.sendto(self.answer(request), client)
            if not self.is_silent and int(time.time()) != written:
                written = int(time.time())
                sample = self.shared_memory_sample(written % 2**30 * 2)
                ctypes.memmove(segment, sample, len(sample))

    def answer(self, request: bytes) -> bytes:
        now = int((time.time() + self.offset_seconds + NTP_EPOCH_SECONDS) * 2**32) % 2**64
        dispersion = int(self.root_dispersion_seconds * 2**16)
        header = struct.pack("!BBBbII4sQ", 0x24, 1, request[2], -20, 0, dispersion, b"GPS", now - 2**32)
        return header + request[40:48] + struct.pack("!QQ", now, now)

    def shared_memory_sample(self, count: int) -> bytes:
        host = time.time_ns()
        (seconds, nanos), (host_seconds, host_nanos) = (
            divmod(instant, 10**9) for instant in (host + int(self.offset_seconds * 1e9), host)
        )
        times = (seconds, nanos // 1000, host_seconds, host_nanos // 1000)
        return struct.pack("iiqiqiiiiiII", 1, count, *times, 0, -10, 3, 1, nanos, host_nanos)

    def ask(self, network: str = "198.51.100") -> Reply | None:
        for _ in range(2):
            for packet in self.exchange(network, [time_request()]):
                seconds = (struct.unpack("!Q", packet[32:40])[0] / 2**32 - NTP_EPOCH_SECONDS - self.sent) % 2**32
                return Reply(packet[0] >> 6 != 3, packet[1], (seconds + 2**31) % 2**32 - 2**31)
        return None

    def is_flood_answered(self) -> bool:
        """Whether nearly all of 100 requests in two seconds get a reply that is not a kiss."""
        replies = self.exchange("198.51.100", [time_request() for _ in range(100)])
        return sum(packet[12:16] != b"RATE" for packet in replies) > 90

    def is_query_answered(self, network: str) -> bool:
        """Asks in mode 6 for the system's status, as ntpq does."""
        return bool(self.exchange(network, [struct.pack("!BBHHHHH", 0x16, 1, 1, 0, 0, 0, 0)]))

    def exchange(self, network: str, requests: list[bytes]) -> list[bytes]:
        replies: list[bytes] = []
        with bound(f"{network}.{next(self.hosts)}", 0) as client:
            for request in requests:
                self.sent = time.time()
                client.sendto(request, DAEMON)
                time.sleep(0.02)
            while len(replies) < len(requests) and select.select([client], [], [], 1.5)[0]:
                replies.append(receive(client, self.reply_dscps)[0])
        return replies


def time_request() -> bytes:
    return b"\x23" + bytes(39) + struct.pack("!Q", time.time_ns())


def bound(address: str, port: int) -> socket.socket:
    opened = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    opened.setsockopt(socket.IPPROTO_IP, socket.IP_RECVTOS, 1)
    opened.bind((address, port))
    return opened


def receive(opened: socket.socket, dscps: set[int]) -> tuple[bytes, tuple[str, int]]:
    """Adds the packet's DSCP to the set."""
    packet, controls, _, sender = opened.recvmsg(1024, socket.CMSG_SPACE(4))
    dscps.update(value[0] >> 2 for _, _, value in controls)
    return packet, sender


def require_isolation() -> None:
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    may_set_clock = int(status["CapBnd"], 16) >> CAP_SYS_TIME & 1
    has_routes = len(Path("/proc/self/net/route").read_text().splitlines()) > 1
    if may_set_clock or has_routes:
        raise SystemExit("This must run under tools/isolated.")
