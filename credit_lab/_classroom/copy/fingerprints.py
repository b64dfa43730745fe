"""Tell an edited lesson from one that has only been run or saved."""

import hashlib
import json
from pathlib import Path
from typing import Any

# Release 0.1.0 kept no record of what it copied, so its lessons are listed here. Every later
# release writes a record into the folder, and this list never grows.
FIRST_RELEASE: dict[str, str] = json.loads(
    Path(__file__).with_name("first_release.json").read_text(encoding="utf-8")
)


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


def fingerprint(content: bytes) -> str:
    """Sum up what a person wrote in a notebook. In any other file, every byte counts.

    Students' folders store these values, so a change here would make every lesson look edited.
    """
    cells = _written(content)
    return digest(content if cells is None else json.dumps(cells, sort_keys=True).encode())


def is_notebook(content: bytes) -> bool:
    return _written(content) is not None


def saved_by_jupyter(content: bytes) -> bool:
    """Jupyter notes the kernel's version when it saves. A published lesson has none."""
    try:
        return "version" in json.loads(content)["metadata"]["language_info"]
    except (ValueError, LookupError, TypeError, RecursionError):
        return False


def _written(content: bytes) -> list[Any] | None:
    try:
        cells = [_written_in_cell(cell) for cell in json.loads(content)["cells"]]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None
    # Running the last cell with Shift+Enter adds an empty one.
    return [cell for cell in cells if cell["source"] or cell["attachments"]]


def _written_in_cell(cell: dict[str, Any]) -> dict[str, Any]:
    metadata = cell.get("metadata", {})
    return {
        "type": cell["cell_type"],
        "source": "".join(cell["source"]).replace("\r\n", "\n").rstrip(),
        "attachments": sorted(cell.get("attachments", {})),
        # The rest of the metadata is what Jupyter notes by itself: timing, folding, trust.
        "tags": sorted(metadata.get("tags", [])),
        "slide": metadata.get("slideshow", {}).get("slide_type", ""),
    }
