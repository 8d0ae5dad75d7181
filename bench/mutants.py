"""Tests the simulator's oracle: each fault here, planted in a copy of the product, must make a history fail."""

import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
CLASS_PATH = ":".join(
    str(ROOT / entry)
    for entry in ("simulator/target/gnomon-simulator.jar", "server/target/gnomon.jar", "testkit/target/classes")
)
# How many seeds a mutant gets to die in.
SEEDS = 500


class Mutant(NamedTuple):
    name: str
    # Under core/src/main/java/io/gnomon/core.
    file: str
    old: str
    new: str
    # Where the search starts. It is only a short cut: if the draws change, a later seed does the same work.
    first_seed: int = 1
    # Flags for bench/histories.
    draw: tuple[str, ...] = ()


UNUSUAL = ("--unusual",)

MUTANTS = [
    # These make the bound false.
    Mutant(
        "believes-its-first-server",
        "sync/SystemProcess.java",
        "Sample sample, long now) {",
        "Sample sample, long now) { if (source != sources.getFirst()) { return source.withdraw(); }",
        4,
    ),
    Mutant("takes-all-voters-for-honest", "proof/Majority.java", "(heard, honest)", "(heard, heard.size())", 76),
    Mutant("trusts-every-voter", "proof/Electorate.java", "case VOTER -> null", "case VOTER -> each", 76),
    Mutant("ignores-the-stability", "proof/RateWindow.java", ".allowing(stability)", ".allowing(0)", 96),
    Mutant("assumes-a-usual-counter", "proof/Rate.java", "(-0.112, 0.112)", "(-500e-6, 500e-6)", 5),
    Mutant(
        "never-grows-the-bound", "proof/CheckedSnapshots.java", "proof.rate().farthest(timeline.frequency())", "0", 41
    ),
    Mutant("never-doubts-a-midnight", "sync/LeapWatch.java", "&& !isSettled", "&& false", 305, UNUSUAL),
    Mutant("ignores-smears", "sync/SmearDetector.java", "0, mostSmearSeconds)", "0, 0)", 25, UNUSUAL),
    # These leave it true, and of less use.
    Mutant(
        "ignores-trust", "proof/Electorate.java", "case TRUSTED ->", "case TRUSTED -> each.stratum() > 0 ? null :", 172
    ),
    Mutant("never-learns-the-rate", "proof/RateWindow.java", ".allowing(stability)", ".allowing(5e-4)", 8),
    Mutant("starts-slowly", "sync/SourceState.java", "SAMPLES_TO_STEER = 2", "SAMPLES_TO_STEER = 7", 7),
    Mutant("never-steps-again", "sync/ClockUpdate.java", ">= persistSeconds", ">= 1e9", 5),
    Mutant(
        "has-no-holdover",
        "sync/ClockStateMachine.java",
        "> policy.maxHoldoverSeconds()",
        "> 0 && following == Following.NOTHING",
        24,
    ),
    Mutant(
        "steers-5-ms-off",
        "sync/ClockUpdate.java",
        "(now, targetNanos, frequency, policy",
        "(now, targetNanos + 5_000_000, frequency, policy",
        16,
    ),
    Mutant(
        "steps-in-silence", "sync/ClockUpdate.java", "clock.hasBeenServed() || lastSync == null", "lastSync == null", 4
    ),
]


def plant(mutant: Mutant, folder: Path) -> None:
    """Compiles the changed file into a folder, which then goes before the product on the class path."""
    text = (ROOT / "core/src/main/java/io/gnomon/core" / mutant.file).read_text()
    if text.count(mutant.old) != 1:
        raise ValueError(f"{mutant.file} must hold {mutant.old!r} exactly once; mend the mutant")
    source = folder / Path(mutant.file).name
    source.write_text(text.replace(mutant.old, mutant.new))
    compiler = [f"{os.environ['JDK']}/bin/javac", "-J-XX:TieredStopAtLevel=1", "-proc:none", "-nowarn"]
    if subprocess.run([*compiler, "-cp", CLASS_PATH, "-d", folder, source]).returncode != 0:
        raise ValueError("it does not compile; mend the mutant")


def first_failure(class_path: str, mutant: Mutant, first: int, count: int) -> re.Match[str] | None:
    """The line that reports it, with the seed as its group."""
    java = [f"{os.environ['JDK']}/bin/java", "-XX:+UseSerialGC", "--sun-misc-unsafe-memory-access=allow"]
    histories = ["io.gnomon.bench.history.Histories", "--stop", *mutant.draw, str(first), str(count)]
    result = subprocess.run([*java, "-cp", class_path, *histories], capture_output=True, text=True)
    failure = re.search(r"^Seed (\d+): .*", result.stdout, re.MULTILINE)
    if result.returncode != 0 and failure is None:
        raise RuntimeError(f"the histories did not run:\n{result.stderr}")
    return failure


def cause_of_death(mutant: Mutant, folder: Path) -> str | None:
    """A crash shows nothing about the oracle, and nor does a history that fails without the mutant."""
    seed = mutant.first_seed
    end = seed + SEEDS
    while failure := first_failure(f"{folder}:{CLASS_PATH}", mutant, seed, end - seed):
        seed = int(failure.group(1))
        if ": exception: " not in failure.group() and first_failure(CLASS_PATH, mutant, seed, 1) is None:
            return failure.group()
        seed += 1
    return None


def dies(mutant: Mutant) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        try:
            plant(mutant, Path(folder))
        except (ValueError, OSError) as problem:
            print(f"FAILED to plant {mutant.name}: {problem}", flush=True)
            return False
        cause = cause_of_death(mutant, Path(folder))
    print(f"{mutant.name} dies. {cause}" if cause else f"FAILED: {mutant.name} survives", flush=True)
    return cause is not None


def main(names: list[str]) -> int:
    chosen = [mutant for mutant in MUTANTS if not names or mutant.name in names]
    if len(chosen) < len(names):
        sys.exit("The mutants are: " + ", ".join(mutant.name for mutant in MUTANTS))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return 0 if all(list(pool.map(dies, chosen))) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
