"""Find what a copy is made from: the lessons as published, and any work saved over them."""

import hashlib
import io
import os
import posixpath
import re
import subprocess
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from .fingerprints import FIRST_RELEASE, fingerprint, is_notebook, saved_by_jupyter

Files = dict[str, bytes]


@dataclass
class Sources:
    published: Files
    saved: Files = field(default_factory=dict)  # edited in a checkout's notebooks/
    in_git: list[tuple[str, bytes]] = field(default_factory=list)  # stashed, or in mid-merge
    damaged: list[str] = field(default_factory=list)
    other_files: list[Path] = field(default_factory=list)


def find_sources(notebooks: Path) -> Sources:
    present = {
        path.name: path.read_bytes() for path in notebooks.glob("[!.]*.ipynb") if path.is_file()
    }
    if notebooks.name == "_course":  # in a wheel
        return Sources(present | _linked_pages(present, notebooks.with_name("_manual")))
    is_untouched = _is_as_cloned(notebooks, present)
    published = present if is_untouched else _published(notebooks, present)
    return Sources(
        published | _linked_pages(published, notebooks.with_name("docs")),
        saved={} if is_untouched else _edited(present, published),
        in_git=[] if is_untouched else _work_in_git(notebooks, published),
        damaged=sorted(name for name, content in present.items() if not is_notebook(content)),
        other_files=[
            path
            for path in sorted(notebooks.glob("[!.]*"))
            if path.name not in present and path.name != "__pycache__"
        ],
    )


def _is_as_cloned(notebooks: Path, present: Files) -> bool:
    """Tell from git's own files that there is no work to rescue. In any doubt, git is asked."""
    git = notebooks.with_name(".git")
    signs = ("logs/refs/stash", "reftable", "MERGE_HEAD", "REBASE_HEAD")
    if not (git / "index").is_file() or any((git / sign).exists() for sign in signs):
        return False
    # An entry in the index ends with the file's hash, two bytes of flags and the path.
    entries = re.findall(
        rb"(?s)(.{20})..notebooks/([^/\0]+\.ipynb)\0", (git / "index").read_bytes()
    )
    hashes = {
        (hashlib.sha1(b"blob %d\0" % len(content) + content).digest(), os.fsencode(name))
        for name, content in present.items()
    }
    return hashes == set(entries) and not any(map(saved_by_jupyter, present.values()))


def _published(notebooks: Path, present: Files) -> Files:
    """Give the lessons without what a student has saved, or committed, on top of them."""
    latest = _tree(notebooks, "MERGE_HEAD") or _tree(notebooks, "HEAD") or present
    saved = [
        name
        for name, content in latest.items()
        if saved_by_jupyter(content) or not is_notebook(content)
    ]
    upstream = _tree(notebooks, "@{upstream}") if saved else {}
    published = {name: content for name, content in latest.items() if name not in saved}
    for name in saved:
        if name in upstream:
            published[name] = upstream[name]
        elif fingerprint(latest[name]) == FIRST_RELEASE.get(name):  # it has only been run
            published[name] = latest[name]
    return published


def _edited(versions: Files, *originals: Files) -> Files:
    def is_edited(name: str, content: bytes) -> bool:
        known = [fingerprint(files[name]) for files in originals if name in files]
        known.append(FIRST_RELEASE.get(name, ""))
        return is_notebook(content) and fingerprint(content) not in known

    return {name: content for name, content in sorted(versions.items()) if is_edited(name, content)}


def _work_in_git(notebooks: Path, published: Files) -> list[tuple[str, bytes]]:
    """Read the edits that `git stash`, or a pull that stopped at a conflict, took out of sight."""
    work: list[tuple[str, bytes]] = []
    for stash in _git(notebooks, "stash", "list", "--format=%H").decode().split():
        work += _edited(_tree(notebooks, stash), _tree(notebooks, f"{stash}^"), published).items()
    for commit in ("HEAD", "REBASE_HEAD"):
        edits = _edited(_tree(notebooks, commit), published)
        work += [(name, content) for name, content in edits.items() if saved_by_jupyter(content)]
    return work


def _tree(notebooks: Path, commit: str) -> Files:
    packed = _git(notebooks, "archive", "--format=zip", "-0", commit)
    if not packed:
        return {}
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        names = [name for name in archive.namelist() if re.fullmatch(r"[^./][^/]*\.ipynb", name)]
        return {name: archive.read(name) for name in names}


def _git(notebooks: Path, *arguments: str) -> bytes:
    """Ask git something, and never change anything. Without git or an answer, give nothing."""
    if not notebooks.with_name(".git").exists():
        return b""
    try:
        done = subprocess.run(["git", *arguments], cwd=notebooks, capture_output=True)
    except OSError:
        return b""
    return b"" if done.returncode else done.stdout


def _linked_pages(lessons: Files, manual: Path) -> Files:
    """Gather the manual's pages that the lessons lead to.

    JupyterLab sees nothing above the copy, and so looks for ../docs inside it.
    """
    pages: Files = {}
    links = [
        link for text in lessons.values() for link in re.findall(rb"\.\./docs/([\w/.-]+)", text)
    ]
    while links:
        name = posixpath.normpath(links.pop().decode())
        if f"docs/{name}" in pages or name.startswith(("..", "/")) or not (manual / name).is_file():
            continue
        content = (manual / name).read_bytes()
        if name.endswith(".md"):
            links += re.findall(rb"\]\(([\w/.-]+)[#)]", content)
            content = content.replace(b"](../notebooks/", b"](../")
        pages[f"docs/{name}"] = content
    return pages
