"""A course folder: its files, and the record of what was given."""

import json
import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path

from ... import __version__
from ..files import arriving, write_whole
from .fingerprints import digest

FORMAT = 1


@dataclass
class History:
    """What has been done about one file."""

    given: list[str] = field(default_factory=list)  # fingerprints of every version handed over
    offered: str = ""  # the fingerprint of the last, whether it went in place or beside
    copied: str = ""  # the digest of the last that went in place, stored outputs included
    carried: list[str] = field(default_factory=list)  # the student's versions brought over


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._private = path / ".credit-lab"
        self._record = self._private / "record.json"
        self._histories: dict[str, History] = {}
        self.is_from_later_release = False
        self._read_record()

    def history(self, name: str) -> History:
        return self._histories.setdefault(name, History())

    def has(self, name: str) -> bool:
        return os.path.lexists(self.path / name)

    def read(self, name: str) -> bytes | None:
        """Give a plain file's bytes. A link or a folder is the student's own arrangement."""
        path = self.path / name
        return path.read_bytes() if path.is_file() and not path.is_symlink() else None

    def write(self, name: str, content: bytes) -> None:
        """Put a file in place. The one it replaces is kept, for the sake of its outputs.

        It is written whole, since half a lesson would later be taken for the student's own.
        """
        if (before := self.read(name)) is not None:
            spare = self._private / "replaced" / f"{name}.{digest(before)[:8]}.bak"
            write_whole(spare, before)
        write_whole(self.path / name, content)

    def copy_in(self, source: Path) -> None:
        with arriving(self.path / source.name) as partial:
            if source.is_dir() and not source.is_symlink():
                shutil.copytree(source, partial, symlinks=True)
            else:
                shutil.copy2(source, partial, follow_symlinks=False)

    def names_beside(self, name: str, label: str) -> Iterator[str]:
        stem, suffix = os.path.splitext(name)
        return (f"{stem}_{label}{number if number > 1 else ''}{suffix}" for number in count(1))

    def save_record(self) -> None:
        if self.is_from_later_release:
            return
        files = {name: asdict(history) for name, history in sorted(self._histories.items())}
        text = json.dumps({"format": FORMAT, "release": __version__, "files": files}, indent=1)
        if not self._record.is_file() or self._record.read_bytes() != text.encode():
            write_whole(self._record, text.encode())

    def _read_record(self) -> None:
        """Without a readable record, unfamiliar files count as edited, so nothing is lost."""
        try:
            record = json.loads(self._record.read_bytes())
            if record["format"] > FORMAT or _numbers(record["release"]) > _numbers(__version__):
                self.is_from_later_release = True
                return
            histories = {name: History(**entry) for name, entry in record["files"].items()}
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return
        if all(
            isinstance(h.given, list) and isinstance(h.carried, list) for h in histories.values()
        ):
            self._histories = histories


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)[:3]]
