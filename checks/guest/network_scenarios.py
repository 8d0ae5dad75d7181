"""VRFs, and a card that claims hardware timestamps and gives none. QEMU joins two e1000e cards through a hub."""

import os
import subprocess
import sys

from daemon import JAVA_OPTIONS, LAUNCHER, Daemon
from expect import expect, note

SETUP = """
modprobe e1000e; modprobe vrf
ip netns add far; ip link set eth1 netns far
ip -n far address add 10.77.0.2/24 dev eth1; ip -n far link set eth1 up
ip link add blue type vrf table 7; ip link set blue up
ip link set eth0 master blue; ip address add 10.77.0.1/24 dev eth0; ip link set eth0 up
"""

FAR_SERVER = """
import socket, struct, time
server = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
server.bind(("10.77.0.2", 123))
while True:
    request, client = server.recvfrom(100)
    now = struct.pack("!Q", ((time.time_ns() + 2208988800 * 10**9) << 32) // 10**9 % 2**64)
    server.sendto(struct.pack("!BBbbII4s", 0x24, 1, 0, -20, 0, 1, b"TEST") + now + request[40:48] + now + now, client)
"""

SETTINGS = """
hardware-timestamps = [eth0]
sources = [{ server = "10.77.0.2", interface = blue, min-poll = -1, max-poll = -1 }]
"""


def card() -> None:
    subprocess.run(["sh", "-ec", SETUP], check=True)
    far = subprocess.Popen(["ip", "netns", "exec", "far", sys.executable, "-c", FAR_SERVER])
    try:
        with Daemon(SETTINGS) as gnomon:
            gnomon.await_log("claims to stamp the packets that it receives, but gives no stamps")
            gnomon.await_log("Synchronised: following 10.77.0.2")
            expect("Using the hardware timestamps" not in gnomon.log(), "no stamp of the card is used")
            for line in gnomon.log().splitlines():
                if "in place of hardware" in line:
                    note("card", line.partition("eth0: ")[2])
    finally:
        far.kill()
        subprocess.run(["sh", "-c", "ip netns delete far; ip link delete blue; ip link set eth0 down"], check=True)


def vrf() -> None:
    environment = {**os.environ, "GNOMON_JAVA_OPTIONS": JAVA_OPTIONS}
    subprocess.run(["server/src/test/scripts/vrf", LAUNCHER], env=environment, check=True)
