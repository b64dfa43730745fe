"""Bring a course folder up to date, and say what was done. No edited file is overwritten."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..lessons import NOTEBOOKS
from .fingerprints import FIRST_RELEASE, digest, fingerprint, is_notebook
from .folder import Folder
from .sources import Sources, find_sources

COPIED = "Copied"
RENEWED = "Renewed, since you had changed nothing"
CARRIED = "Carried over from notebooks/"
KEPT = "Kept as you left it, with the new version beside it"
UNREADABLE = "Not readable as a notebook, so a good copy is beside it"
DAMAGED = "Damaged or half merged in notebooks/ (docs/upgrading.md says what to do)"


def update_copy(path: Path, notebooks: Path = NOTEBOOKS) -> list[str]:
    """Make or update the copy at `path`, and give the lines that tell the student about it."""
    path.mkdir(parents=True, exist_ok=True)
    if path.samefile(notebooks):
        return ["These are the originals."]
    update = _Update(Folder(path), find_sources(notebooks))
    update.run()
    return update.report()


class _Update:
    def __init__(self, folder: Folder, sources: Sources) -> None:
        self.folder, self.sources = folder, sources
        self.news: dict[str, list[str]] = defaultdict(list)

    def run(self) -> None:
        if not self.folder.is_from_later_release:
            self.carry_everything()
        for name, content in sorted(self.sources.published.items()):
            if not (self.folder.is_from_later_release and self.folder.has(name)):
                with self.attempt(name):
                    self.deliver(name, content)

    @contextmanager
    def attempt(self, name: str) -> Iterator[None]:
        """Record each step at once, and let no one file stop the others."""
        try:
            yield
            self.folder.save_record()
        except OSError as error:
            self.news[f"Not updated ({error.strerror or 'unreadable'})"].append(name)

    def deliver(self, name: str, content: bytes) -> None:
        """Hand over a published file: in its place if that loses nothing, or else beside it."""
        history, new = self.folder.history(name), fingerprint(content)
        checksum = digest(content)
        present, was_copied = self.folder.read(name), history.copied == checksum
        if not self.folder.has(name):
            self.folder.write(name, content)
            self.tell_of_lesson(COPIED, name)
        elif present is None or not self.is_unedited(name, present):
            self.offer_beside(name, content, present)
            return
        elif present != content and not (was_copied and fingerprint(present) == new):
            self.folder.write(name, content)
            self.tell_of_lesson(RENEWED, name)
        history.copied = checksum
        self.note_given(name, new)

    def offer_beside(self, name: str, content: bytes, present: bytes | None) -> None:
        new, history = fingerprint(content), self.folder.history(name)
        unreadable = present is not None and is_notebook(content) and not is_notebook(present)
        if not unreadable and new == (history.offered or FIRST_RELEASE.get(name)):
            return
        for beside in self.folder.names_beside(name, "new"):
            there = self.folder.read(beside)
            if unreadable and there is not None and fingerprint(there) == new:
                return
            if not self.folder.has(beside) or (there is not None and self.is_unedited(name, there)):
                break
        self.folder.write(beside, content)
        self.news[UNREADABLE if unreadable else KEPT].append(f"{name}, see {beside}")
        self.note_given(name, new)

    def carry_everything(self) -> None:
        for name, content in [*self.sources.saved.items(), *self.sources.in_git]:
            with self.attempt(name):
                self.carry(name, content)
        for path in self.sources.other_files:
            with self.attempt(path.name):
                history = self.folder.history(path.name)
                if not history.carried and not self.folder.has(path.name):
                    self.folder.copy_in(path)
                    self.news[CARRIED].append(path.name)
                history.carried = ["once"]

    def carry(self, name: str, work: bytes) -> None:
        """Bring over one version of the student's work, once."""
        history, mark = self.folder.history(name), fingerprint(work)
        if mark in history.carried or mark in history.given:
            return
        present = self.folder.read(name)
        is_there = present is not None and fingerprint(present) == mark
        is_free = self.is_unedited(name, present) if present else not self.folder.has(name)
        if is_there or is_free:
            if not is_there:
                self.folder.write(name, work)
            history.offered = ""  # the work may rest on any version, so offer the newest again
            self.news[CARRIED].append(name)
        else:
            for beside in self.folder.names_beside(name, "saved"):
                if not self.folder.has(beside) or self.folder.read(beside) == work:
                    break
            self.folder.write(beside, work)
            self.news[CARRIED].append(f"{name}, as {beside}")
        history.carried.append(mark)

    def is_unedited(self, name: str, content: bytes) -> bool:
        versions = [*self.folder.history(name).given, FIRST_RELEASE.get(name)]
        if name in self.sources.published:
            versions.append(fingerprint(self.sources.published[name]))
        return fingerprint(content) in versions

    def note_given(self, name: str, version: str) -> None:
        history = self.folder.history(name)
        history.offered = version
        if version not in history.given:
            history.given.append(version)

    def tell_of_lesson(self, heading: str, name: str) -> None:
        if name.endswith(".ipynb"):  # the manual's pages come along quietly
            self.news[heading].append(name)

    def report(self) -> list[str]:
        lines = []
        for heading, names in (self.news | {DAMAGED: self.sources.damaged}).items():
            if len(names) > 3 and heading not in (CARRIED, KEPT, UNREADABLE):
                lines.append(f"{heading}: {len(names)} files.")
            elif names:
                lines += [f"{heading}:", *(f"    {name}" for name in names)]
        if CARRIED in self.news and self.sources.saved.keys() & self.sources.published.keys():
            lines.append("Work in this copy from now on. If `git pull` refuses, run `git stash`.")
        if self.folder.is_from_later_release:
            lines.append("A later release has used this folder, so nothing in it was renewed.")
        return lines
