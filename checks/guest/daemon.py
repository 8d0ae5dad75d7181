"""The packaged gnomon, run without systemd."""

import json
import socket
import subprocess
from pathlib import Path
from typing import Any

import kernel
from expect import expect, until

LAUNCHER = Path("packaging/target/gnomon/bin/gnomon").resolve()

# The optimising compiler costs minutes under emulation, and the tests ask only whether the answers are right.
JAVA_OPTIONS = "-XX:TieredStopAtLevel=1 -Dgnomon.warm-up=false"


def status() -> Any:
    with socket.socket() as connection:
        connection.settimeout(120)
        connection.connect(("127.0.0.1", 10123))
        connection.sendall(b"GET /status HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
        answer = b"".join(iter(lambda: connection.recv(65536), b""))
    return json.loads(answer.partition(b"\r\n\r\n")[2])


class Daemon:
    """Prints the log if the block that it guards fails."""

    def __init__(self, settings: str, listen: str = '"127.0.0.1:123"') -> None:
        Path("/tmp/gnomon.conf").write_text(f"listen = [{listen}]\nworkers = 1\nrate-limit.enabled = false\n{settings}")
        self._log = Path("/tmp/log")
        kernel.become_real_time(5)
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [LAUNCHER, "serve", "--config", "/tmp/gnomon.conf"],
                env={"PATH": "/usr/bin:/usr/sbin", "GNOMON_JAVA_OPTIONS": JAVA_OPTIONS},
                stdout=log,
                stderr=log,
            )

    def __enter__(self) -> "Daemon":
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if failure:
            print(self.log())
        self.kill()

    def log(self) -> str:
        return self._log.read_text()

    def await_log(self, text: str) -> None:
        def is_logged() -> bool:
            expect(self._process.poll() is None, "gnomon has exited")
            return text in self.log()

        until(is_logged, f'gnomon logs "{text}"')

    def host_steps(self) -> int:
        return self.log().count("Stepped the system clock")

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def stop(self) -> None:
        self._process.terminate()
        expect(self._process.wait() == 0, "gnomon exits with 0 on SIGTERM")
