"""The release's public types keep their names and signatures, and each later one is marked @Internal."""

import os
import subprocess
import zipfile
from pathlib import Path

from builds import JAVA, Build


def check(release: Build, current: Build, folder: Path) -> list[str]:
    old, new = pack(release, folder / "old.jar"), pack(current, folder / "new.jar")
    promised, public = release.probe("PublicTypes.java", old), current.probe("PublicTypes.java", new)
    print(f"classes: {len(promised)} public types")
    return (
        [
            f"{name} is new and public; mark it @Internal, or make it package-private"
            for name in sorted(public - promised)
        ]
        + [f"{name} is gone, no longer public, or marked @Internal" for name in sorted(promised - public)]
        + compare_signatures(release, old, current, new)
    )


def compare_signatures(release: Build, old: Path, current: Build, new: Path) -> list[str]:
    promised = release.probe("PublicTypes.java", old)
    # japicmp takes in whatever is nested in a promised type, even if that is marked @Internal.
    with zipfile.ZipFile(old) as archive:
        nested = {name.removesuffix(".class").replace("/", ".") for name in archive.namelist() if "$" in name}
    result = subprocess.run(
        [*JAVA, "-jar", os.environ["JAPICMP"], "--only-incompatible", "--no-annotations"]
        + ["--error-on-binary-incompatibility", "--error-on-source-incompatibility"]
        + ["--old", str(old), "--old-classpath", release.joined_class_path()]
        + ["--new", str(new), "--new-classpath", current.joined_class_path()]
        + ["--include", ";".join(sorted(promised)), "--exclude", ";".join(sorted(nested - promised))],
        capture_output=True,
        text=True,
    )
    return [] if result.returncode == 0 else [f"japicmp found incompatible changes:\n{result.stdout}{result.stderr}"]


def pack(build: Build, jar: Path) -> Path:
    """Puts the classes of all shipped modules in one jar, since a type may move from one module to another."""
    classes: dict[str, bytes] = {}
    for entry in reversed(build.class_path):
        if entry.is_dir():
            classes |= {str(file.relative_to(entry)): file.read_bytes() for file in entry.glob("io/gnomon/**/*.class")}
        else:
            with zipfile.ZipFile(entry) as archive:
                names = [
                    name for name in archive.namelist() if name.startswith("io/gnomon/") and name.endswith(".class")
                ]
                classes |= {name: archive.read(name) for name in names}
    with zipfile.ZipFile(jar, "w") as archive:
        for name, content in classes.items():
            archive.writestr(name, content)
    return jar
