"""A state folder in the release's formats opens whole. Each stored thing is judged by its effect."""

import json
import re
import signal
import subprocess
import time
from pathlib import Path
from typing import Any

from builds import Build, get, make_credentials, wait

SERVER_HTTP, CLIENT_HTTP = 10123, 10124
FREQUENCY_PPM = -12.345678
LAST_TIME = "2026-03-04T05:06:07.123456789Z"
YEAR_SECONDS = 365 * 86_400


def check(release: Build, current: Build, folder: Path) -> list[str]:
    """The release hands out cookies and stops. The build under test then takes its place, port and folder."""
    state = folder / "state"
    credentials = make_credentials(folder)
    # The stored time only counts against a certificate whose dates the host's clock does not vouch for.
    expired = folder / "expired.pem"
    renew = ["openssl", "x509", "-in", "certificate.pem", "-signkey", "key.pem", "-days", "0", "-out", str(expired)]
    subprocess.run(renew, cwd=folder, check=True, capture_output=True)
    server = f'{credentials}\nlisten = "127.0.0.1:1123", nts.listen = "127.0.0.1:4460", state-dir = "{state}"\n'
    client = f"""{credentials}
        listen = "127.0.0.1:1124", nts.listen = "127.0.0.1:4461", local-stratum = 9
        nts.certificate = "{expired}"
        sources = [{{ server = "127.0.0.1:4460", nts = true, min-poll = 0, max-poll = 0, no-select = true }}]"""
    with release.serve(folder / "client.conf", client, CLIENT_HTTP) as cookie_holder:
        with release.serve(folder / "release.conf", server + "local-stratum = 8", SERVER_HTTP):
            if not wait(lambda: status()["traffic"]["by_authentication"]["nts"] > 0, release.patience_seconds):
                raise RuntimeError("the release did not serve NTS to itself")
            # Stopped, it spends none of its cookies while no server runs.
            cookie_holder.send_signal(signal.SIGSTOP)
        age(state)
        stored = {file.name for file in state.iterdir()}
        source = f"""nts.trust = ["{expired}"], nts.tolerate-clock = any
            sources = [{{ server = "127.0.0.1:4461", nts = true, min-poll = 0, max-poll = 0 }}]"""
        with current.serve(folder / "current.conf", server + source, SERVER_HTTP):
            cookie_holder.send_signal(signal.SIGCONT)
            problems = judge_running(current)
    print(f"state: {', '.join(sorted(stored))}")
    log = (folder / "current.log").read_text().splitlines()
    problems += [
        f"the server complained: {line}" for line in log if re.search(f"(WARN|ERROR).*{re.escape(str(state))}/", line)
    ]
    if not any(LAST_TIME in file.read_text(errors="replace") for file in state.iterdir() if file.name == "clock"):
        problems.append("gnomon-clock 1: the last known time was lost, though no source has given a later one")
    return problems


def age(state: Path) -> None:
    """Gives the folder what only a long run would: a learned frequency, a retired cookie key and a later date."""
    now = int(time.time())
    (state / "clock").write_text(f"gnomon-clock 1\nfrequency-ppm {FREQUENCY_PPM}\nlast-time {LAST_TIME}\n")
    (state / "nts-time").write_text(f"gnomon-nts-time 1\n{now + YEAR_SECONDS}\n")
    [ring] = [file for file in state.iterdir() if file.read_text().startswith("gnomon-cookie-keys 1\n")]
    heading, rotated, key = ring.read_text().splitlines()
    ring.write_text(f"{heading}\n{rotated}\n{(int(key[:8], 16) + 1) % 2**32:08x} {'7e' * 32}\n{key}\n")


def judge_running(build: Build) -> list[str]:
    def refuses_certificate() -> bool:
        return "nts-time" in (status()["sources"][0]["problem"] or "")

    problems = []
    if abs((status()["clock"]["frequency_ppm"] or 0) - FREQUENCY_PPM) > 1e-6:
        problems.append("gnomon-clock 1: the stored frequency is not in use")
    has_requests = wait(lambda: status()["traffic"]["by_authentication"]["nts"] > 1, build.patience_seconds)
    outcomes = {entry["outcome"]: entry["count"] for entry in status()["traffic"]["outcomes"]}
    if not has_requests or outcomes["nts_nak"] or outcomes["authentication_failed"]:
        problems.append("gnomon-cookie-keys 1: a cookie that the release issued is not accepted")
    wait(lambda: refuses_certificate() or status()["ready"], build.patience_seconds)
    if not refuses_certificate():
        problems.append("gnomon-nts-time 1: a certificate that expired before the stored time is not refused")
    return problems


def status() -> Any:
    return json.loads(get(SERVER_HTTP, "/status")[2])
