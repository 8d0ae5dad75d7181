"""The Debian packages under systemd, with a receiver, a DHCP lease, and a service that needs the right time."""

import glob
import json
import os
from pathlib import Path

import clockbound
import devices
import host_services
import kernel
from daemon import JAVA_OPTIONS, status
from expect import expect, micros, note, shell, throughout, until
from kernel import MILLISECOND, SECOND
from receiver_scenario import expect_stratum_one, source
from truth import NtpServer, Truth

SETTINGS = f"""
{source(devices.PPS_DEVICE)}
listen = ["127.0.0.1:123", "10.78.0.1:123"]
xdp = [near]
rate-limit.enabled = false
audit.dir = "/var/log/gnomon"
clockbound-file = "/run/clockbound/shm0"
chronyc.listen = ["127.0.0.1:323", "/run/chrony/chronyd.sock"]
ptp4l.socket = "/run/ptp4l"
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

LEASE = Path("/run/gnomon/sources.d/dhcp4-lan.sources")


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
            _use_sockets()
            with NtpServer(truth):
                _use_lease()
            _switch_off()
        _switch_on()
        _remove()
    except Exception:
        print(_log(), shell("systemctl status --no-pager gnomon gnomon-wait || true; journalctl --no-pager -n 60"))
        raise


def _install() -> None:
    # A database of its own spares the guest from reading the host's whole list of files. So dpkg does not know of the
    # host's timesyncd, which it would remove. A container's policy-rc.d forbids packages to start anything.
    shell(
        """
        mount -t tmpfs dpkg /var/lib/dpkg
        mkdir /var/lib/dpkg/info /var/lib/dpkg/updates
        rm -f /usr/sbin/policy-rc.d /usr/lib/systemd/ntp-units.d/* /usr/lib/systemd/system/systemd-timesyncd.service
        dpkg --force-depends --install packaging/target/gnomon_*.deb
        if systemctl is-active gnomon; then exit 1; fi
        install -D -m 644 -t /etc/systemd/system/gnomon.service.d /usr/share/gnomon/xdp.conf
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
    host_services.install()


def _start(truth: Truth) -> None:
    # As at a boot, dhcpcd comes before gnomon has made its folder.
    shell("systemctl enable gnomon-wait; systemctl start dhcpcd ptp4l@lan")
    until(LEASE.exists, "dhcpcd's hook has written the lease's server from within its sandbox", 60)
    note("package", "dhcpcd has handed over a lease")
    shell("dpkg --force-depends --install packaging/target/gnomon-system-clock_*.deb; systemctl is-active gnomon")
    shell("systemctl start --no-block gnomon-wait needs-time")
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
    shell(f"setpriv --reuid nobody --regid nogroup --clear-groups cat {segment} >/dev/null")
    until(lambda: glob.glob("/var/log/gnomon/*.csv"), "the audit log is written")
    Path("/etc/gnomon/conf.d/more.conf").write_text("clock.max-holdover = 2 h\n")
    expect("max-holdover" in shell("gnomon reload"), "gnomon reload names what the new drop-in changed")


def _use_sockets() -> None:
    until(lambda: "ptp4l has clock class" in _log(), "the drop-in lets gnomon set ptp4l's class", 30)
    expect("Normal" in host_services.chronyc("-h 127.0.0.1 tracking"), "chronyc is answered on its port")
    expect("NTP packets received" in host_services.chronyc("serverstats"), "chronyc is answered at its socket")
    note("package", "chronyc and ptp4l reach through the sandbox")


def _use_lease() -> None:
    def is_followed() -> bool:
        return any("127.0.0.2" in entry["name"] and entry["reach"] for entry in status()["sources"])

    LEASE.unlink()
    shell("dhcpcd --rebind lan")
    until(LEASE.exists, "dhcpcd's hook has written in the folder that is now the service's", 60)
    expect(LEASE.owner() == "gnomon", "the hook does not write as root in the service's folder")
    until(is_followed, "the lease's server is polled", interval=1)
    note("package", "the drop-ins, the control socket, the audit log, ClockBound and a DHCP lease all work")


def _switch_off() -> None:
    expect(" ERROR " not in _log(), "the log has no error")
    with host_services.node_exporter():
        _expect_shown("yes", 1)
        shell("timedatectl set-ntp false")
        until(lambda: _unit_state() == ["inactive", "disabled"], "timedatectl has stopped gnomon", 30, 1)
        _expect_shown("no", 0)
    expect(LEASE.exists(), "the lease's servers outlast a restart")
    expect(not Path("/run/chrony").exists(), "chrony's folder is given back")
    note("package", "timedatectl and node_exporter showed a synchronised clock, until timedatectl stopped gnomon")


def _expect_shown(answer: str, sync_status: int) -> None:
    shown = shell("timedatectl show -p CanNTP -p NTP -p NTPSynchronized").split()
    expect(shown == ["CanNTP=yes", f"NTP={answer}", f"NTPSynchronized={answer}"], f"timedatectl shows {shown}")
    timex = host_services.timex_metrics()
    expect(f"node_timex_sync_status {sync_status}" in timex, f"node_exporter shows {timex}")


def _unit_state() -> list[str]:
    return shell("systemctl show --value -p ActiveState -p UnitFileState gnomon").split()


def _switch_on() -> None:
    """This time the log goes to the journal. A socket that cannot be made draws a warning."""
    shell("rm -r /etc/gnomon/conf.d/* /etc/systemd/system/gnomon.service.d")
    Path("/etc/gnomon/conf.d/json.conf").write_text('log-format = json, chronyc.listen = ["/dev/null/socket"]\n')
    shell("timedatectl set-ntp true")
    until(lambda: _unit_state() == ["active", "enabled"], "timedatectl has started gnomon", 60, 2)
    shell("systemctl stop gnomon")
    entries = map(json.loads, shell("journalctl --sync; journalctl -o json -t gnomon").splitlines())
    levels = {(entry["PRIORITY"], json.loads(entry["MESSAGE"])["level"]) for entry in entries}
    expect(levels == {("4", "warn"), ("6", "info")}, f"the journal's priorities and the lines' levels are {levels}")
    note("package", "timedatectl started gnomon again, and the journal has each line's priority")


def _remove() -> None:
    shell("rm /etc/gnomon/conf.d/*; dpkg --purge gnomon-system-clock gnomon")
    left = glob.glob("/*/gnomon") + glob.glob("/*/l??/gnomon") + glob.glob("/etc/systemd/system/*.wants/gnomon*")
    left += glob.glob("/usr/lib/systemd/*/*gnomon*")
    expect(not left, f"a purge left {left}")
