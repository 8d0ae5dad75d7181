"""What a build accepts as settings, the release's own example files included."""

import re
import textwrap
from pathlib import Path

from builds import Build, make_credentials

# A larger buffer breaks nothing. Each setting's present default stands in for the earlier ones listed after it.
BETTER_DEFAULTS = {"receive-buffer": ('"8 MiB"', ['"2 MiB"'])}


def observe(build: Build, release_root: Path, folder: Path) -> set[str]:
    make_credentials(folder)
    examples = folder / "examples"
    examples.mkdir()
    for name, text in example_files(release_root).items():
        (examples / name).write_text(text)
    facts = build.probe("AcceptedSettings.java", folder / "keys", examples)
    for name, (better, earlier) in BETTER_DEFAULTS.items():
        if f"{name} defaults to {better}" in facts:
            facts |= {f"{name} defaults to {value}" for value in earlier}
    return facts


def example_files(root: Path) -> dict[str, str]:
    """The files that the release ships, and the examples in its manual and its Kubernetes manifest."""
    files = [
        *root.glob("deploy/*/gnomon.conf"),
        root / "docker/gnomon.conf",
        root / "packaging/src/main/files/gnomon.conf",
    ]
    examples = {str(file.relative_to(root)).replace("/", "-"): file.read_text() for file in files}
    for page in [root / "README.md", *root.glob("docs/*.md")]:
        for number, block in enumerate(re.findall(r"```hocon\n(.*?)```", page.read_text(), re.DOTALL), 1):
            examples[f"{page.name}-{number}"] = block
    manifest = (root / "deploy/kubernetes/gnomon.yaml").read_text()
    for block in re.findall(r"\.conf: \|\n((?:    .*\n|\n)+)", manifest):
        examples["gnomon.yaml"] = textwrap.dedent(block)
    return examples
