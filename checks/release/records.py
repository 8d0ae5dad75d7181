"""What a release wrote for others to read goes on being read: its audit log, and its ClockBound segment."""

import json
import struct
from collections.abc import Iterator
from pathlib import Path

import mocks
from builds import Build, get, wait

HTTP = 10123


def check(release: Build, current: Build, folder: Path) -> list[str]:
    if not any(fact.startswith("gnomon report") for fact in release.probe("Commands.java")):
        print("records: this release wrote none")
        return []
    audit, segment = folder / "audit", folder / "shm0"
    with mocks.sources() as (port, _):
        settings = f"""listen = "127.0.0.1:1123", clockbound-file = "{segment}"
            sources = [{{ server = "127.0.0.1:{port}", min-poll = -1, max-poll = -1 }}]\n"""
        with release.serve(folder / "release.conf", settings + f'audit.dir = "{audit}"', HTTP):
            if not wait(lambda: get(HTTP, "/readyz")[0] == 200 and generation(segment) > 8, release.patience_seconds):
                raise RuntimeError("the release did not synchronise and write its segment")
        heading, written = segment.read_bytes()[:14], generation(segment)
        with current.serve(folder / "current.conf", settings, HTTP):
            goes_on = wait(lambda: generation(segment) > written, current.patience_seconds)
    problems = [
        f"audit format 1: the report no longer says {fact}"
        for fact in sorted(report(release, audit) - report(current, audit))
    ]
    if not goes_on or segment.read_bytes()[:14] != heading:
        problems.append("ClockBound's segment, version 2, is not carried on")
    print(f"records: {', '.join(sorted(file.name for file in [segment, *audit.iterdir()]))}")
    return problems


def generation(segment: Path) -> int:
    content = segment.read_bytes() if segment.exists() else b""
    return struct.unpack_from("=H", content, 14)[0] if len(content) >= 16 else 0


def report(build: Build, audit: Path) -> set[str]:
    result = build.run("report", str(audit), "--json")
    if not result.stdout:
        raise RuntimeError(f"audit format 1: gnomon report failed:\n{result.stderr}")
    return set(values("", json.loads(result.stdout)))


def values(path: str, value: object) -> Iterator[str]:
    if isinstance(value, dict):
        for key, member in value.items():
            yield from values(f"{path}.{key}", member)
    elif isinstance(value, list):
        for index, element in enumerate(value):
            yield from values(f"{path}[{index}]", element)
    else:
        yield f"{path} = {value}"
