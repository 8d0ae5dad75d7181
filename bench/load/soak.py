"""Ten million addresses, NTS, junk, key exchanges and scrapes at once, against a gnomon that follows a real chronyd."""

import argparse
import random
import socket
import ssl
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import probe
import rig

SLICE_SECONDS = 30


def send_junk(port: int, rng: random.Random) -> None:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        sender.bind(("127.0.0.2", 0))
        for _ in range(20):
            length = rng.choice((rng.randrange(100), 4 * rng.randrange(12, 60), rng.randrange(3000)))
            sender.sendto(rng.choice((b"", b"\x23")) + rng.randbytes(length), ("127.0.0.1", port))


def exchange_keys(port: int, context: ssl.SSLContext) -> bool:
    """Asks for NTPv4 with AES-SIV-CMAC-256 (RFC 8915, section 4), and returns whether cookies came."""
    try:
        with context.wrap_socket(socket.create_connection(("127.0.0.1", port), 30), server_hostname="localhost") as tls:
            tls.sendall(bytes.fromhex("8001 0002 0000 8004 0002 000f 8000 0000"))
            return len(tls.recv(4096)) > 500
    except OSError:
        return False


def soak(folder: Path, minutes: float, rate: int) -> int:
    rng, counts, signs = random.Random(1), Counter[str](), []
    following = 'sources = [{ server = "127.0.0.1:12000", min-poll = 0, max-poll = 4 }]'
    with rig.chrony(folder, 12000) as _, rig.gnomon(folder, 11000, following) as gnomon:
        while not ((first := probe.ask(gnomon.port)) and first.leap != 3):
            time.sleep(0.1)
        rig.await_http(gnomon)
        request = rig.nts_request(folder, gnomon)
        context = ssl.create_default_context(cafile=rig.certificate(folder)[0])
        context.set_alpn_protocols(["ntske/1"])
        print("minute\tresident_mb\tdescriptors\tthreads")
        for elapsed in range(0, int(minutes * 60), SLICE_SECONDS):
            # The generator starts its addresses afresh each time, so the plain one runs through several slices.
            if elapsed % 300 == 0:
                plain = rig.start_load(gnomon, min(300, minutes * 60 - elapsed), rate, 10_000_000)
            nts = rig.start_load(gnomon, SLICE_SECONDS, rate / 10, request=request)
            next_scrape = time.monotonic()
            while nts.poll() is None:
                send_junk(gnomon.port, rng)
                if exchange := probe.ask(gnomon.port):
                    counts.update(probed=1, wrong=not exchange.is_honest(), unsynchronised=exchange.leap == 3)
                if time.monotonic() > next_scrape:
                    next_scrape += 1
                    for path in ("/metrics", "/status"):
                        gnomon.get(path)
                    counts.update(scrapes=1, key_exchanges=exchange_keys(gnomon.port + 1, context))
                time.sleep(0.01)
            is_last = elapsed + SLICE_SECONDS >= minutes * 60 or (elapsed + SLICE_SECONDS) % 300 == 0
            for generator in (nts, plain) if is_last else (nts,):
                result = rig.report(generator)
                counts.update({key: int(result[key]) for key in ("sent", "good", "invalid", "lost")})
            signs.append((gnomon.megabytes(), gnomon.descriptors(), gnomon.status("Threads")))
            print((elapsed + SLICE_SECONDS) / 60, *(round(sign) for sign in signs[-1]), sep="\t", flush=True)
        distinct = gnomon.metric("gnomon_distinct_clients")
    print(dict(counts), f"distinct clients: {distinct:.0f}", (folder / "gnomon.log").read_text(), sep="\n")

    third = max(1, len(signs) // 3)
    checks = []
    for column, (name, slack) in enumerate((("resident MB", 5), ("descriptors", 2), ("threads", 1))):
        middle, last = (max(sign[column] for sign in part) for part in (signs[: 2 * third], signs[-third:]))
        checks.append(
            (f"{name}: at most {middle:.0f} before the last third, and {last:.0f} in it", last <= middle + slack)
        )
    exchanges, attempts = counts["key_exchanges"], counts["scrapes"]
    checks.append((f"{exchanges} of {attempts} key exchanges gave cookies (99%)", exchanges >= 0.99 * attempts))
    checks.append((f"{counts['invalid']} invalid replies, and {counts['good']} good", counts["invalid"] == 0))
    lost = counts["lost"] / counts["sent"]
    checks.append((f"{lost:.3%} of {counts['sent']} requests lost (under 0.1%)", lost < 0.001))
    checks.append((f"{counts['wrong']} of {counts['probed']} probes outside the stated bound", counts["wrong"] == 0))
    return rig.verdicts(checks)


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/soak", description=__doc__)
    parser.add_argument("--minutes", type=float, default=15, metavar="0.5..120")
    parser.add_argument("--rate", type=int, default=50_000, help="plain requests a second; NTS adds a tenth")
    options = parser.parse_args()
    if not 0.5 <= options.minutes <= 120:
        parser.error("--minutes must be from 0.5 to 120")
    with tempfile.TemporaryDirectory() as folder:
        return soak(Path(folder), options.minutes, options.rate)


if __name__ == "__main__":
    sys.exit(main())
