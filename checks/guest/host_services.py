"""Debian's own dhcpcd, ptp4l, chronyc and node_exporter, as gnomon's neighbours under systemd."""

import contextlib
import os
import socket
import subprocess
from pathlib import Path
from typing import Iterator

from expect import shell, until

DHCP_SERVER = """
interface router
start 10.79.0.10
end 10.79.0.20
lease_file /run/udhcpd.leases
option subnet 255.255.255.0
option ntpsrv 127.0.0.2
"""

# The first line is the one that the manual asks for. The rest keeps dhcpcd to one link, with no waits and no udev.
DHCP_CLIENT = """
option ntp_servers
allowinterfaces lan
ipv4only
noarp
nodelay
nodev
nohook resolv.conf hostname
"""

_EXPORTER = ("127.0.0.1", 9100)


def install() -> None:
    """The units are Debian's, unchanged. Only the DHCP server is started."""
    Path("/run/udhcpd.conf").write_text(DHCP_SERVER)
    Path("/etc/dhcpcd.conf").write_text(DHCP_CLIENT)
    shell(
        """
        cd "$PEERS_DIR"
        cp --parents usr/sbin/dhcpcd usr/sbin/ptp4l usr/lib/dhcpcd/dhcpcd-run-hooks /
        cp lib/systemd/system/dhcpcd.service lib/systemd/system/ptp4l@.service /usr/lib/systemd/system
        mkdir -p /var/lib/dhcpcd /etc/wpa_supplicant /etc/linuxptp
        touch /etc/resolv.conf
        useradd --system --home-dir /usr/lib/dhcpcd dhcpcd
        printf '[global]\\nfree_running 1\\ntime_stamping software\\n' >/etc/linuxptp/ptp4l.conf
        install -D -m 644 -t /etc/systemd/system/ptp4l@.service.d /usr/share/gnomon/ptp4l-access.conf
        ip netns add router; ip link add lan up type veth peer name router netns router
        ip -n router address add 10.79.0.1/24 dev router; ip -n router link set router up
        ip netns exec router "$GUEST_CACHE/bin/busybox" udhcpd -a 1 /run/udhcpd.conf >/dev/null 2>&1
        """
    )


def chronyc(arguments: str) -> str:
    return shell(f'"$PEERS_DIR/usr/bin/chronyc" -n {arguments}')


@contextlib.contextmanager
def node_exporter() -> Iterator[None]:
    def is_listening() -> bool:
        with socket.socket() as connection:
            return connection.connect_ex(_EXPORTER) == 0

    program = os.environ["PEERS_DIR"] + "/usr/bin/prometheus-node-exporter"
    options = ["--collector.disable-defaults", "--collector.timex", "--web.listen-address=%s:%d" % _EXPORTER]
    with subprocess.Popen([program, "--log.level=error", *options]) as exporter:
        try:
            until(is_listening, "node_exporter listens")
            yield
        finally:
            exporter.kill()


def timex_metrics() -> list[str]:
    with socket.socket() as connection:
        connection.settimeout(120)
        connection.connect(_EXPORTER)
        connection.sendall(b"GET /metrics HTTP/1.0\r\n\r\n")
        return [line.strip() for line in connection.makefile() if line.startswith("node_timex_")]
