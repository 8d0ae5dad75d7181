"""Holds this tree to a release. The release is the specification: whatever it accepts or shows, this tree must too."""

import functools
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import breakages
import classes
import outputs
import records
import settings
import state
from builds import HERE, Build

MOST_SHOWN = 40


class Checks:
    """Each part returns the promises that a build breaks."""

    def __init__(self, release_root: Path, scratch: Path) -> None:
        self.release_root = release_root
        self.release = Build.of(release_root)
        self.scratch = scratch
        self.parts: dict[str, Callable[[Build], list[str]]] = {
            "classes": lambda build: classes.check(self.release, build, self.folder()),
            "commands": self.commands,
            "settings": self.settings,
            "outputs": self.outputs,
            "state": lambda build: state.check(self.release, build, self.folder()),
            "records": lambda build: records.check(self.release, build, self.folder()),
        }

    def folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def commands(self, build: Build) -> list[str]:
        return lost("commands", self.release.probe("Commands.java"), build.probe("Commands.java"))

    def settings(self, build: Build) -> list[str]:
        return lost("settings", self.released_settings, settings.observe(build, self.release_root, self.folder()))

    def outputs(self, build: Build) -> list[str]:
        return lost("outputs", self.released_outputs, outputs.observe(build, self.folder(), self.released_outputs))

    @functools.cached_property
    def released_settings(self) -> set[str]:
        return settings.observe(self.release, self.release_root, self.folder())

    @functools.cached_property
    def released_outputs(self) -> set[str]:
        facts = outputs.observe(self.release, self.folder(), outputs.LAST_TO_APPEAR)
        if not outputs.LAST_TO_APPEAR <= facts:
            raise RuntimeError(f"the release itself never showed that {outputs.LAST_TO_APPEAR - facts}")
        return facts


def lost(part: str, released: set[str], current: set[str]) -> list[str]:
    print(f"{part}: {len(released)} facts about the release")
    return [f"no longer true: {fact}" for fact in sorted(released - current)]


def check(checks: Checks, parts: list[str]) -> list[bool]:
    current = Build.of(HERE.parent.parent)
    results = []
    for part in parts:
        try:
            problems = checks.parts[part](current)
        except RuntimeError as failure:
            problems = [str(failure)]
        for problem in problems[:MOST_SHOWN]:
            print(f"BROKEN {part}: {problem}")
        if len(problems) > MOST_SHOWN:
            print(f"BROKEN {part}: and {len(problems) - MOST_SHOWN} more")
        results.append(not problems)
    return results


def self_test(checks: Checks, parts: list[str]) -> list[bool]:
    results = []
    for part in parts:
        faults = breakages.BY_PART[part]
        report = "\n".join(checks.parts[part](breakages.build(checks.release_root, faults, checks.folder())))
        for fault in faults:
            results.append(fault.expected in report)
            print(f"  {'caught' if results[-1] else 'MISSED'}: {fault.expected}")
    return results


def main(release_root: str, *arguments: str) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        checks = Checks(Path(release_root), Path(scratch))
        parts = [argument for argument in arguments if argument != "--self-test"] or list(checks.parts)
        if set(parts) <= set(checks.parts):
            results = (self_test if "--self-test" in arguments else check)(checks, parts)
        else:
            print(f"Name any of {', '.join(checks.parts)}, or give --self-test.", file=sys.stderr)
            return 2
    print(f"release: {results.count(True)} passed, {results.count(False)} failed")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
