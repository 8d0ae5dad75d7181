"""gnomon reads a receiver through the kernel's own serial and PPS drivers."""

import socket
import subprocess
import time
from pathlib import Path

import devices
from daemon import Daemon, status
from devices import PPS_DEVICE, SERIAL_PORT
from expect import expect, micros, note, until
from kernel import MICROSECOND, MILLISECOND, SECOND
from truth import Truth, measure


def source(pulse: str) -> str:
    # The guest has just booted with a wrong clock, which is when a receiver's leap count is otherwise waited for.
    return f'sources = [{{ gnss = "{SERIAL_PORT}", baud = 9600, pps = "{pulse}", trust-leap-count = true }}]'


def expect_stratum_one(truth: Truth, name: str, widest_bound: int, largest_error: int, seconds: int) -> None:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as client:

        def is_narrow() -> bool:
            stratum, error, bound = measure(truth, client)
            expect(stratum != 1 or error <= bound, f"the time is {micros(error)} wrong, claiming {micros(bound)}")
            return stratum == 1 and bound < widest_bound

        try:
            until(is_narrow, f"gnomon serves stratum 1 within {micros(widest_bound)}", interval=1)
        except AssertionError:
            print(status()["sources"])
            raise
        for _ in range(seconds):
            is_narrow()
            time.sleep(1)
        stratum, error, bound = measure(truth, client)
        expect(stratum == 1 and error < largest_error, f"stratum {stratum} is {micros(error)} wrong")
        note(name, f"stratum 1, claiming {micros(bound)}")


def receiver() -> None:
    devices.load_pps_driver()
    truth = Truth("2027-03-02 12:00:00")
    truth.set_host(-3 * SECOND)
    subprocess.run(["modprobe", "pps-ldisc"], check=True)
    # While ldattach holds the port open, whatever a killed gnomon has set on it stays set.
    with subprocess.Popen(["ldattach", "--debug", "18", SERIAL_PORT], stderr=subprocess.DEVNULL) as ldattach:
        try:
            until(Path("/dev/pps1").exists, "ldattach has made a PPS device of the port", 10)
            with devices.Receiver(truth):
                with Daemon(source(PPS_DEVICE) + "\nclock.steer-system-clock = true") as gnomon:
                    gnomon.await_log("is serving")
                    expect_stratum_one(truth, "PPS and NMEA", MILLISECOND, 200 * MICROSECOND, 40)
                    expect(abs(truth.host_error()) < 200 * MICROSECOND, "the pulse has put the host's clock right")
                    note("PPS and NMEA", f"the host's clock was {micros(truth.host_error())} off")
                with Daemon(source("dcd")) as gnomon:
                    gnomon.await_log("is serving")
                    expect_stratum_one(truth, "DCD and NMEA", 20 * MILLISECOND, 3 * MILLISECOND, 20)
                    note("ldattach", "the port was opened again after SIGKILL")
        finally:
            ldattach.kill()
