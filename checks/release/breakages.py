"""Faults to plant in a copy of the release, to show that each part of the check can fail."""

import os
import subprocess
from pathlib import Path
from typing import NamedTuple

from builds import Build


class Fault(NamedTuple):
    file: str
    old: str
    new: str
    # What the check must then say.
    expected: str


BY_PART = {
    "classes": [
        Fault("Spelling.java", "public static Optional<String> nearest", "static Optional<String> nearest", "nearest("),
        Fault(
            "UserError.java", "RuntimeException {", "RuntimeException { public enum Added {}", "UserError$Added is new"
        ),
        Fault("Dialect.java", "public enum", "enum", "Dialect is gone"),
    ],
    "commands": [
        Fault("SettingsFlags.java", '{"-c", "--config"}', '"--config"', "gnomon serve -c takes 1"),
        Fault("GnssDecodeCommand.java", '"decode"', '"read"', "gnomon gnss decode takes 1"),
    ],
    "settings": [
        Fault("reference.conf", "burst = 32", "burst = 16", "rate-limit.burst defaults to 32"),
        Fault("ClockSettings.java", "0.01, 15)", "0.01, 14)", "clock.max-distance accepts 15"),
        Fault("ClockEntry.java", '"baud", "serial-delay",', '"baud",', 'serial-delay = "135ms"'),
        Fault("ClientPolicySettings.java", "(0.01, 1e6)", "(0.01, 50)", "deploy-gps-appliance-gnomon.conf is valid"),
    ],
    "outputs": [
        Fault("Endpoints.java", 'case "/healthz"', 'case "/health"', "/healthz answers 200"),
        Fault("ProcessMetrics.java", '"area"', '"pool"', "gnomon_jvm_memory_used_bytes has the labels"),
        Fault("SourceMetrics.java", "reach_ratio", "reach", "gnomon_source_reach_ratio is a gauge"),
        Fault("StatusReport.java", "long refusedSteps", "long stepsRefused", ".clock.refused_steps exists"),
        Fault("QueryReport.java", '"root_delay_seconds"', '"root_delay"', "query --json .root_delay_seconds exists"),
    ],
    "state": [
        Fault("MemoryFile.java", '"gnomon-clock 1"', '"gnomon-clock 2"', "the stored frequency is not in use"),
        Fault("TimeFloor.java", '"nts-time"', '"time"', "expired before the stored time is not refused"),
        Fault("CookieKeyRing.java", "keys.size() + 2 < lines.size()", "false", "a cookie that the release issued"),
    ],
    "records": [
        Fault("AuditReport.java", "String to,", "String until,", "the report no longer says .to"),
        Fault("ClockBoundSegment.java", "LAYOUT_VERSION = 2", "LAYOUT_VERSION = 3", "ClockBound's segment"),
    ],
}


def build(release_root: Path, faults: list[Fault], folder: Path) -> Build:
    """The release, with changed copies of some files before it on the class path."""
    release = Build.of(release_root)
    for fault in faults:
        [original] = release_root.glob(f"*/src/main/**/{fault.file}")
        if fault.old not in original.read_text():
            raise RuntimeError(f"{fault.file} does not hold {fault.old}")
        (folder / fault.file).write_text(original.read_text().replace(fault.old, fault.new))
    compiler = [f"{os.environ['JDK']}/bin/javac", "-nowarn", "-cp", release.joined_class_path(), "-d", str(folder)]
    subprocess.run(compiler + [str(source) for source in folder.glob("*.java")], check=True)
    # What is broken never appears, so there is no use in waiting long.
    return Build([folder, *release.class_path], patience_seconds=15)
