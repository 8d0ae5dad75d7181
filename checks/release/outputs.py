"""The routes, metrics, JSON fields and exit codes of a server that has a source of each sort and serves NTS."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

import mocks
from builds import Build, get, make_credentials, wait

NTP, HTTP = "127.0.0.1:1123", 10123
ROUTES = ["/", "/healthz", "/readyz", "/metrics", "/status", "/clients", "/history", "/history?span=day&after=0"]

# Their values come from a fixed set, on which alerts and dashboards depend.
ENUMERATED_LABELS = "outcome family authentication state leap kind verdict condition result area".split()

# A server has shown all that it can once it has shown these.
LAST_TO_APPEAR = {
    "/readyz answers 200 with text/plain",
    "/clients .clients[].address is a string",
    "/status .sources[].receiver.satellites[].used is a boolean",
    "/status .sources[].jitter_seconds is a number",
    "/status .clock.leap_file_expiry is a string",
}


def observe(build: Build, folder: Path, awaited: set[str]) -> set[str]:
    """Watches the server until it has shown the awaited facts, or for as long as that could take."""
    facts = {f"gnomon status exits with {build.run('status').returncode} if nothing answers"}
    facts.add(f"gnomon exits with {build.run('serve', '--no-such-flag').returncode} on an unknown flag")
    with mocks.sources() as (port, device):
        settings = f"""
            {make_credentials(folder)}
            listen = "{NTP}"
            clock.leap-file = /usr/share/zoneinfo/leap-seconds.list
            sources = [
              {{ server = "127.0.0.1:{port}", min-poll = -1, max-poll = -1 }}
              {{ gnss = "{device}", baud = 9600, no-select = true }}
            ]"""
        with build.serve(folder / "gnomon.conf", settings, HTTP):
            wait(lambda: get(HTTP, "/readyz")[0] == 200, build.patience_seconds)
            facts.update(command_facts(build, "query", NTP))

            def has_shown_all() -> bool:
                facts.update(http_facts())
                return {fact for fact in awaited if not fact.startswith("gnomon ")} <= facts

            wait(has_shown_all, build.patience_seconds)
            for command in ("status", "sources", "clients"):
                facts.update(command_facts(build, command))
    return facts


def command_facts(build: Build, command: str, *arguments: str) -> Iterator[str]:
    result = build.run(command, *arguments, "--json")
    yield f"gnomon {command} exits with {result.returncode}"
    if result.stdout:
        # The types of the others are those of the routes, where a figure has time to become known.
        facts = json_facts(f"gnomon {command} --json ", json.loads(result.stdout))
        yield from (fact for fact in facts if command == "query" or fact.endswith(" exists"))


def http_facts() -> Iterator[str]:
    for route in ROUTES:
        status, media_type, body = get(HTTP, route)
        if status == 200:
            yield f"{route} answers 200 with {media_type}"
            if media_type == "application/json":
                yield from json_facts(route + " ", json.loads(body))
            elif route == "/metrics":
                yield from metric_facts(body)


def json_facts(path: str, value: object) -> Iterator[str]:
    yield f"{path} exists"
    if isinstance(value, dict):
        for key, member in value.items():
            yield from json_facts(f"{path}.{key}", member)
    elif isinstance(value, list):
        for element in value:
            yield from json_facts(f"{path}[]", element)
    elif path.endswith((".format", ".outcome")):
        yield f"{path} is {value}"
    # A problem is text only while it lasts.
    elif value is not None and not path.endswith(".problem"):
        yield f"{path} is a {'boolean' if isinstance(value, bool) else 'string' if isinstance(value, str) else 'number'}"


def metric_facts(text: str) -> Iterator[str]:
    for name, kind in re.findall(r"^# TYPE (\S+) (\S+)", text, re.MULTILINE):
        yield f"metric {name} is a {kind}"
    for name, braces in re.findall(r"^(\w+)(\{.*\})? ", text, re.MULTILINE):
        labels = dict(re.findall(r'(\w+)="((?:[^"\\]|\\.)*)"', braces))
        yield f"metric {name} has the labels {sorted(labels)}"
        yield from (f"metric {name} has {key}={labels[key]}" for key in ENUMERATED_LABELS if key in labels)
