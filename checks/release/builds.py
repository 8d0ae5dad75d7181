"""A built gnomon, be it the release or this tree, and the ways to run it."""

import contextlib
import os
import signal
import subprocess
import time
import urllib.error
import urllib.request
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
JAVA = [f"{os.environ['JDK']}/bin/java", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"]
MAIN = ["--enable-native-access=ALL-UNNAMED", "io.gnomon.server.cli.Gnomon"]
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith(("GNOMON_", "NOTIFY_"))}


@dataclass(frozen=True)
class Build:
    class_path: list[Path]
    # How long to wait for what a sound server does within seconds.
    patience_seconds: float = 90

    @staticmethod
    def of(root: Path) -> "Build":
        jar = root / "server/target/gnomon.jar"
        with zipfile.ZipFile(jar) as archive:
            manifest = archive.read("META-INF/MANIFEST.MF").decode().replace("\r", "").replace("\n ", "")
        entries = next(line for line in manifest.splitlines() if line.startswith("Class-Path: ")).split()[1:]
        return Build([jar] + [jar.parent / entry.removeprefix("file:") for entry in entries])

    def joined_class_path(self) -> str:
        return ":".join(map(str, self.class_path))

    def java(self, *arguments: str | Path) -> list[str]:
        return [*JAVA, "-cp", self.joined_class_path(), *map(str, arguments)]

    def probe(self, program: str, *arguments: str | Path) -> set[str]:
        """The lines that one of the Java programs in this folder prints, when run against this build."""
        result = capture(self.java(HERE / program, *arguments))
        if result.returncode != 0:
            raise RuntimeError(f"{program} failed:\n{result.stderr}")
        return set(result.stdout.splitlines())

    def run(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        return capture(self.java(*MAIN, *arguments))

    @contextlib.contextmanager
    def serve(self, file: Path, settings: str, http_port: int) -> Iterator[subprocess.Popen[bytes]]:
        """Runs a server until the block ends. Its log is beside its settings."""
        file.write_text(f'{settings}\nworkers = 1\nhttp.listen = "127.0.0.1:{http_port}"\n')
        log = file.with_suffix(".log")
        with log.open("w") as output:
            command = self.java(*MAIN, "serve", "--config", file)
            server = subprocess.Popen(command, stdout=output, stderr=output, env=ENVIRONMENT)
        try:
            wait(lambda: server.poll() is not None or get(http_port, "/")[0] != 0, 90)
            if server.poll() is not None:
                raise RuntimeError(f"the server did not start:\n{log.read_text()}")
            yield server
        finally:
            server.terminate()
            server.send_signal(signal.SIGCONT)
            server.wait()


def capture(command: list[str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, text=True, env=ENVIRONMENT, timeout=900)


def get(port: int, path: str) -> tuple[int, str, str]:
    """The status, the media type and the body. The status is 0 if nothing answers."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with opener.open(f"http://127.0.0.1:{port}{path}", timeout=30) as reply:
            return reply.status, reply.headers.get_content_type(), reply.read().decode()
    except urllib.error.HTTPError as refusal:
        return refusal.code, refusal.headers.get_content_type(), ""
    except OSError:
        return 0, "", ""


def wait(condition: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.5)
    return True


def make_credentials(folder: Path) -> str:
    """Writes a key file and a certificate for 127.0.0.1, and returns the settings that use them."""
    (folder / "keys").write_text("1 AES128 HEX:" + "5a" * 16 + "\n")
    subprocess.run(
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=localhost"
        " -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out certificate.pem".split(),
        cwd=folder,
        check=True,
        capture_output=True,
    )
    return f"""
        keys-file = "{folder}/keys"
        nts.certificate = "{folder}/certificate.pem"
        nts.private-key = "{folder}/key.pem"
        nts.trust = ["{folder}/certificate.pem"]
    """
