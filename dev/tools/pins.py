"""Remake the pin files, or check that they install on every laptop without a compiler.

python start.py run -m tools.pins remake [--upgrade]
python start.py run -m tools.pins check
"""

import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

from start import COURSE, HOMEWORK, ROOT, SITE, TESTS

EXTRAS = {TESTS: "test", SITE: "site", HOMEWORK: "homework"}
PYTHONS = ("3.11", "3.14")
PLATFORMS = {
    "Windows": "x86_64-pc-windows-msvc",
    "Intel Mac": "x86_64-apple-darwin",
    "Apple silicon Mac": "aarch64-apple-darwin",
    "Intel Linux": "x86_64-manylinux_2_28",
    "ARM Linux": "aarch64-manylinux_2_28",
}
_COMPILE = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-header", "--no-annotate"]


def remake(flags: list[str]) -> None:
    """Resolve everything at once, since the files share an environment, and then split it."""

    def resolve(output: Path, *options: str) -> None:
        everywhere = ["--universal", "--python-version", PYTHONS[0], "pyproject.toml"]
        subprocess.run([*_COMPILE, *everywhere, "-o", str(output), *options], cwd=ROOT, check=True)

    with tempfile.TemporaryDirectory() as scratch:
        together = Path(scratch, "together.txt")
        # uv keeps the versions that it finds in its output file, unless told to upgrade.
        present = [ROOT / name for name in (COURSE, *EXTRAS) if (ROOT / name).exists()]
        together.write_bytes(b"".join(path.read_bytes() for path in present))
        resolve(together, "--all-extras", *flags)
        resolve(ROOT / COURSE, "-c", together.as_uri())
        for name, extra in EXTRAS.items():
            resolve(ROOT / name, "-c", together.as_uri(), "--extra", extra)


def obstacle(pins: str, platform: str, python: str) -> str:
    """Give uv's reason why wheels alone cannot meet the pins there, or nothing if they can."""
    target = ["--python-platform", platform, "--python-version", python, "--only-binary", ":all:"]
    done = subprocess.run(
        [*_COMPILE, *target, "-"], input=pins, capture_output=True, encoding="utf-8"
    )
    if done.returncode:
        return done.stderr.strip()
    pinned = {line.split(" ;")[0] for line in pins.splitlines()}
    loose = sorted(set(done.stdout.split()) - pinned)
    return f"These are needed but not pinned: {', '.join(loose)}" if loose else ""


def check() -> bool:
    pins = "".join((ROOT / name).read_text(encoding="utf-8") for name in (COURSE, *EXTRAS))
    passed = True
    for (label, platform), python in product(PLATFORMS.items(), PYTHONS):
        reason = obstacle(pins, platform, python)
        print(f"{label}, Python {python}: {reason or 'every pin has a wheel'}", flush=True)
        passed = passed and not reason
    return passed


if __name__ == "__main__":
    if sys.argv[1:2] == ["remake"]:
        remake(sys.argv[2:])
    elif sys.argv[1:] == ["check"]:
        sys.exit(0 if check() else 1)
    else:
        sys.exit(__doc__)
