"""The old daemon and gnomon must answer alike, or the import's summary must have said that they would not."""

import json
import os
import re
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cases import CASES, Case

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PEERS = Path(os.environ["PEERS"])
GNOMON = str(ROOT / "gnomon")
# The cases mostly wait, so all run at once. What needs a core, as an import and a start do, is done in turn.
IMPORTING = threading.Lock()


def compare(name: str, folder: Path) -> bool:
    case = CASES[name]
    original = write_original(case, folder)
    with IMPORTING:
        imported = subprocess.run([GNOMON, "import", "--from", case.daemon, original], capture_output=True, text=True)
    imported.check_returncode()
    # These name the packages' folders, which a test must leave alone.
    settings = re.sub(r"(?m)^(state-dir|control-socket) = .*", "", imported.stdout)
    (folder / "gnomon.conf").write_text(settings.replace("/run/chrony/", f"{folder}/"))
    runs = [
        start(name, folder / "old.log", old_daemon(case, original)),
        start(name, folder / "gnomon.log", [GNOMON, "serve", "--config", str(folder / "gnomon.conf")]),
    ]
    old, new = (json.loads(run.communicate()[0]) for run in runs)
    lines, is_sound = [name], True
    for observation, answer in old.items():
        if answer == new[observation]:
            lines.append(f"  alike      {observation}: {answer}")
            continue
        expected = case.differences.get(observation)
        is_announced = (
            expected is not None and expected.words in imported.stderr and expected.answer == new[observation]
        )
        is_sound &= is_announced
        verdict = "announced " if is_announced else "UNEXPECTED"
        lines.append(f"  {verdict} {observation}: {case.daemon}: {answer}; gnomon: {new[observation]}")
    if not is_sound:
        lines += [f"    {log}: {line}" for log in ("old.log", "gnomon.log") for line in tail(folder / log)]
    print("\n".join(lines))
    return is_sound


def write_original(case: Case, folder: Path) -> Path:
    original = "chrony.conf" if case.daemon == "chrony" else "ntp.conf"
    for name, text in (case.files | {original: case.text}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text.format(folder=folder))
    return folder / original


def old_daemon(case: Case, original: Path) -> list[str]:
    """The command, with a configuration that adds only what keeps the daemon off the host's clock and files."""
    wrapper = original.with_name("wrapper.conf")
    if case.daemon == "chrony":
        # Under -x a step fails and leaves the served time wrong, whereas a slew is served at once, as a step would be.
        wrapper.write_text(f"include {original}\nmakestep 1 0\npidfile {original.parent}/pid\nbindcmdaddress /\n")
        return [str(PEERS / "usr/sbin/chronyd"), "-x", "-d", "-u", "root", "-f", str(wrapper)]
    wrapper.write_text(f"disable kernel\nincludefile {original}\n")
    return [str(PEERS / "usr/sbin/ntpd"), "-n", "-c", str(wrapper)]


def start(name: str, log: Path, command: list[str]) -> subprocess.Popen[str]:
    observer = [str(ROOT / "tools/isolated"), sys.executable, "-B", str(HERE / "observe.py"), name, str(log)]
    return subprocess.Popen(observer + command, stdout=subprocess.PIPE, text=True)


def tail(log: Path) -> list[str]:
    return log.read_text().splitlines()[-12:]


def main(names: list[str]) -> int:
    if not set(names) <= set(CASES):
        print(f"Name any of {', '.join(CASES)}.", file=sys.stderr)
        return 2
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(len(CASES)) as pool:
        # A daemon that does not follow the jump is watched for longest, so those cases start first.
        ordered = sorted(names or CASES, key=lambda name: "long after the jump" not in CASES[name].differences)
        results = list(pool.map(lambda name: compare(name, Path(scratch, name)), ordered))
    print(f"import: {results.count(True)} passed, {results.count(False)} failed")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
