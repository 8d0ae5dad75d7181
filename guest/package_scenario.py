"""The Debian package under systemd, with a receiver, a DHCP lease, and a service that needs the right time."""

import glob
import os
import subprocess
from pathlib import Path

import clockbound
import devices
import kernel
from daemon import JAVA_OPTIONS, status
from expect import expect, micros, note, throughout, until
from kernel import MILLISECOND, SECOND
from receiver_scenario import expect_stratum_one, source
from truth import NtpServer, Truth

SETTINGS = f"""
{source(devices.PPS_DEVICE)}
listen = ["127.0.0.1:123", "10.78.0.1:123"]
xdp = [near]
rate-limit.enabled = false
clock.steer-system-clock = true
audit.dir = "/var/log/gnomon"
clockbound-file = "/run/clockbound/shm0"
"""

# In place of the journal, which is slow to ask.
LOG = Path("/run/gnomon.log")

STARTED = Path("/run/needs-time")

DEPENDANT = f"""
[Unit]
After=time-sync.target
[Service]
Type=oneshot
StandardOutput=file:{STARTED}
ExecStart=/usr/bin/python3 -ISc "import time; print(time.clock_gettime_ns(time.CLOCK_MONOTONIC_RAW), time.time_ns())"
"""

LEASE = Path("/run/gnomon/sources.d/dhcp4-eth0.sources")


def _shell(script: str) -> str:
    result = subprocess.run(["sh", "-ec", script], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    expect(result.returncode == 0, f"{script}\nexited with {result.returncode}:\n{result.stdout}")
    return result.stdout


def _log() -> str:
    return LOG.read_text() if LOG.exists() else ""


def package() -> None:
    os.environ["GNOMON_JAVA_OPTIONS"] = JAVA_OPTIONS
    truth = Truth("2027-03-03 12:00:00")
    truth.set_host(-30 * SECOND)
    _install()
    note("package", "installed, and udev has opened the devices to the service")
    try:
        _start(truth)
        with devices.Receiver(truth):
            _expect_release(truth)
            expect_stratum_one(truth, "package", 10 * MILLISECOND, 5 * MILLISECOND, 3)
            _use_files()
            with NtpServer(truth):
                _use_lease()
        _remove()
    except Exception:
        print(_log(), _shell("systemctl status --no-pager gnomon gnomon-wait || true"))
        raise


def _install() -> None:
    # A database of its own spares the guest from reading the host's whole list of files.
    _shell(
        """
        mount -t tmpfs dpkg /var/lib/dpkg
        mkdir /var/lib/dpkg/info /var/lib/dpkg/updates
        dpkg --force-depends --install packaging/target/gnomon_*.deb
        if systemctl is-active gnomon; then exit 1; fi
        install -D -m 644 -t /etc/systemd/system/gnomon.service.d /usr/share/gnomon/system-clock.conf
        install -m 644 -t /etc/systemd/system/gnomon.service.d /usr/share/gnomon/xdp.conf
        modprobe veth; ip link add near type veth peer name far; ip address add 10.78.0.1/24 dev near
        install -D -m 644 -t /etc/udev/rules.d /usr/share/doc/gnomon/deploy/gps-appliance/60-gnomon.rules
        cp "$GUEST_CACHE/udev/lib/udev/rules.d/50-udev-default.rules" /etc/udev/rules.d
        ln -s "$GUEST_CACHE/udev/bin/udevadm" /run/systemd-udevd
        /run/systemd-udevd --daemon >/dev/null 2>&1
        echo add >/sys/class/tty/ttyS2/uevent
        """
    )
    devices.load_pps_driver()
    for device in (devices.SERIAL_PORT, devices.PPS_DEVICE):
        until(lambda: Path(device).group() == "dialout", f"udev gives {device} to the group dialout")
    Path("/etc/gnomon/conf.d/appliance.conf").write_text(SETTINGS)
    Path("/etc/default/gnomon").write_text(f"GNOMON_JAVA_OPTIONS='{JAVA_OPTIONS}'\n")
    for unit in ("gnomon", "gnomon-wait"):
        drop_ins = Path(f"/etc/systemd/system/{unit}.service.d")
        drop_ins.mkdir(exist_ok=True)
        (drop_ins / "log.conf").write_text(f"[Service]\nStandardOutput=append:{LOG}\n")
    Path("/etc/systemd/system/needs-time.service").write_text(DEPENDANT)


def _start(truth: Truth) -> None:
    _shell("systemctl enable gnomon gnomon-wait; systemctl start --no-block gnomon-wait needs-time")
    until(lambda: "Waiting: " in _log(), "gnomon-wait has asked the server", 60)
    throughout(lambda: not STARTED.exists(), "a service that needs the time waits for it", 3)
    expect(abs(truth.host_error()) > 25 * SECOND, "the clock is still wrong")
    expect("Answering in the kernel on near" in _log(), "the drop-in grants what XDP needs")
    note("package", "the service runs, and time-sync.target is held back")


def _expect_release(truth: Truth) -> None:
    until(lambda: STARTED.exists() and STARTED.read_text().endswith("\n"), "time-sync.target is reached")
    raw, host = map(int, STARTED.read_text().split())
    error = host - truth.at(raw)
    expect(abs(error) < 500 * MILLISECOND, f"the service started with the clock {micros(error)} off")
    note("package", f"a service after time-sync.target started with the clock {micros(error)} off, from 30 s")


def _use_files() -> None:
    until(kernel.is_synchronised, "the kernel is marked synchronised")
    segment = Path("/run/clockbound/shm0")
    client = clockbound.Client(segment)
    until(lambda: client.now()[0] == clockbound.SYNCHRONISED, "ClockBound shows a synchronised clock")
    _shell(f"setpriv --reuid nobody --regid nogroup --clear-groups cat {segment} >/dev/null")
    until(lambda: glob.glob("/var/log/gnomon/*.csv"), "the audit log is written")
    Path("/etc/gnomon/conf.d/more.conf").write_text("clock.max-holdover = 2 h\n")
    expect("max-holdover" in _shell("gnomon reload"), "gnomon reload names what the new drop-in changed")


def _use_lease() -> None:
    def is_followed() -> bool:
        return any("127.0.0.2" in entry["name"] and entry["reach"] for entry in status()["sources"])

    _shell("reason=BOUND interface=eth0 new_ntp_servers=127.0.0.2 sh /etc/dhcp/dhclient-exit-hooks.d/gnomon")
    expect(LEASE.owner() == "gnomon", "the hook does not write as root in the service's folder")
    until(is_followed, "the lease's server is polled", interval=1)
    note("package", "the drop-ins, the control socket, the audit log, ClockBound and a DHCP lease all work")


def _remove() -> None:
    expect(" ERROR " not in _log(), "the log has no error")
    _shell("systemctl stop gnomon")
    expect(LEASE.exists(), "the lease's servers outlast a restart")
    expect(not kernel.is_synchronised(), "a gnomon that has stopped vouches for nothing")
    _shell("rm /etc/gnomon/conf.d/*; dpkg --purge gnomon")
    left = glob.glob("/*/gnomon") + glob.glob("/*/l??/gnomon") + glob.glob("/etc/systemd/system/*.wants/gnomon*")
    expect(not left, f"a purge left {left}")
