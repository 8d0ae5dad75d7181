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
    str(ROOT / entry) for entry in ("bench/target/gnomon-bench.jar", "server/target/gnomon.jar", "testkit/target/classes")
)
# The first seed, and how many. Most mutants die within a few dozen.
SEEDS = ("1", "400")


class Mutant(NamedTuple):
    name: str
    # Under core/src/main/java/io/gnomon/core.
    file: str
    old: str
    new: str


MUTANTS = [
    # These make the bound false.
    Mutant(
        "believes-its-first-server",
        "sync/SystemProcess.java",
        "voidIfLeapt(source, now);\n        Oscillator",
        "if (source != sources.getFirst()) { return source.withdraw(); } Oscillator",
    ),
    Mutant("takes-all-voters-for-honest", "proof/Majority.java", "(heard, honest)", "(heard, heard.size())"),
    Mutant("trusts-every-voter", "proof/Electorate.java", "case VOTER -> null", "case VOTER -> each"),
    Mutant("ignores-the-stability", "proof/RateWindow.java", "mean.widened(stability *", "mean.widened(0 *"),
    Mutant("assumes-a-usual-counter", "proof/Rate.java", "(-0.112, 0.112)", "(-500e-6, 500e-6)"),
    Mutant("never-grows-the-bound", "proof/CheckedSnapshots.java", "proof.rate().farthest(timeline.frequency())", "0"),
    Mutant("keeps-its-proof-in-a-suspend", "sync/SystemProcess.java", "prover.lose();", ""),
    Mutant("never-doubts-a-midnight", "sync/LeapWatch.java", "&& !isSettled", "&& false"),
    Mutant("ignores-smears", "sync/SmearDetector.java", "if (!isPossible)", "if (true)"),
    # These leave it true, and of less use.
    Mutant("ignores-trust", "proof/Electorate.java", "case TRUSTED ->", "case TRUSTED -> each.stratum() > 0 ? null :"),
    Mutant("never-learns-the-rate", "proof/RateWindow.java", "mean.widened(stability *", "mean.widened(3e-4 + stability *"),
    Mutant("lets-siblings-set-the-bound", "proof/Electorate.java", "each.stratum() >= ownStratum", "false"),
    Mutant("waits-a-minute-for-others", "sync/Patience.java", "now + WAIT_NANOS", "now + 12 * WAIT_NANOS"),
    Mutant("never-steps-again", "sync/StepGuard.java", "return majority.hasNewSample()", "return false"),
    Mutant("gives-up-holdover-early", "sync/ClockStateMachine.java", "> policy.maxHoldoverSeconds()", "> policy.maxHoldoverSeconds() / 20"),
    Mutant("steers-5-ms-off", "sync/ClockUpdate.java", "(now, targetNanos, frequency, policy", "(now, targetNanos + 5_000_000, frequency, policy"),
    Mutant("steps-in-silence", "sync/ClockUpdate.java", "clock.hasBeenServed() || lastSync == null", "lastSync == null"),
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


def first_failure(class_path: str) -> str | None:
    """With the quick compiler alone, since most runs are short."""
    java = [f"{os.environ['JDK']}/bin/java", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"]
    java += ["--sun-misc-unsafe-memory-access=allow"]
    result = subprocess.run(
        [*java, "-cp", class_path, "io.gnomon.bench.history.Histories", "--stop", *SEEDS], capture_output=True, text=True
    )
    failure = re.search(r"^Seed .*", result.stdout, re.MULTILINE)
    if result.returncode != 0 and failure is None:
        raise RuntimeError(f"the histories did not run:\n{result.stderr}")
    return failure.group() if failure else None


def judge(mutant: Mutant | None) -> bool:
    """None is the product as it is, which must pass: otherwise any mutant would seem to die."""
    if mutant is None:
        failure = first_failure(CLASS_PATH)
        print(f"FAILED without a mutant: {failure}" if failure else "The product itself passes.", flush=True)
        return failure is None
    with tempfile.TemporaryDirectory() as folder:
        try:
            plant(mutant, Path(folder))
        except (ValueError, OSError) as problem:
            print(f"FAILED to plant {mutant.name}: {problem}", flush=True)
            return False
        failure = first_failure(f"{folder}:{CLASS_PATH}")
    if failure is None or ": exception: " in failure:
        # A crash would show nothing about the oracle.
        print(f"FAILED: {mutant.name} {'only crashes. ' + failure if failure else 'survives'}", flush=True)
        return False
    print(f"{mutant.name} dies. {failure}", flush=True)
    return True


def main(names: list[str]) -> int:
    chosen = [mutant for mutant in MUTANTS if not names or mutant.name in names]
    if len(chosen) < len(names):
        sys.exit("The mutants are: " + ", ".join(mutant.name for mutant in MUTANTS))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return 0 if all(list(pool.map(judge, [None, *chosen]))) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
