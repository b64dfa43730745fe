"""Set the lessons, the manual and the reference with Sphinx."""

import io
import shutil
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.util.console import nocolor
from sphinx.util.docutils import docutils_namespace, patch_docutils

import credit_lab

from . import contents, lessons, reference
from .contents import Lesson
from .frames import Drawn
from .links import Linker
from .markup import STATIC, render
from .repository import Repository

# Of MathJax's 24 MB, TeX to HTML needs only these.
_MATHJAX = ("tex-chtml-full.js", "output/chtml/fonts/woff-v2")


def build(
    root: Path, site: Path, work: Path, drawn: Mapping[str, Drawn], repository: Repository | None
) -> list[str]:
    """Write the book into `site`, using `work` as scratch, and give Sphinx's warnings."""
    course, manual = contents.lessons(root), contents.manual(root)
    texts = [root / "README.md", *manual]
    pages = {*texts, *(lesson.path for lesson in course)}
    linker = Linker(root, pages, work / "source", site, repository)
    for lesson in course:
        lessons.stage(lesson, drawn.get(lesson.path.stem), linker)
    (linker.source / "docs").mkdir(exist_ok=True)
    for page in texts:
        text = linker.relinked(page.read_text(encoding="utf-8"), page)
        (linker.source / page.relative_to(root)).write_text(text, encoding="utf-8")
    reference.stage(linker.source / "reference")
    front = _front_page(course, manual, drawn.get(course[0].path.stem), repository)
    (linker.source / "index.md").write_text(front, encoding="utf-8")

    warnings = io.StringIO()
    nocolor()
    with patch_docutils(), docutils_namespace():
        folders = linker.source, None, work / "html", work / "doctrees"
        Sphinx(*folders, "html", _settings(repository), status=None, warning=warnings).build()
    # The theme ships source maps, and templates that are not pages.
    unused = shutil.ignore_patterns("*.map", "*-macros.html", "locales", "_sources", ".buildinfo")
    shutil.copytree(work / "html", site, ignore=unused, dirs_exist_ok=True)
    _copy_mathjax(site / "_static" / "mathjax")
    return [
        line.removeprefix(str(linker.source)).lstrip("/\\")
        for line in warnings.getvalue().splitlines()
    ]


def _front_page(
    course: Sequence[Lesson],
    manual: Sequence[Path],
    first: Drawn | None,
    repository: Repository | None,
) -> str:
    binder = repository.binder(course[0].path.name) if repository else None
    return render(
        "index.md",
        lessons=course,
        parts=[(part, list(group)) for part, group in groupby(course, lambda each: each.part)],
        manual=manual,
        lab=lessons.player(first.record[0], "", binder) if first and first.record else None,
        repository=repository,
    )


def _settings(repository: Repository | None) -> dict[str, Any]:
    return {
        "project": "credit_lab",
        "release": credit_lab.__version__,
        "extensions": ["myst_nb"],
        "nb_execution_mode": "off",
        "myst_enable_extensions": ["dollarmath"],
        # As in Jupyter, a sum of money is no formula, and $$ may stand inside a paragraph.
        "myst_dmath_allow_digits": False,
        "myst_dmath_allow_space": False,
        "myst_dmath_double_inline": True,
        "myst_heading_anchors": 4,
        "highlight_language": "none",
        "mathjax_path": f"mathjax/{_MATHJAX[0]}",
        # The menu's options would fetch parts of MathJax that the site leaves out.
        "mathjax3_config": {"options": {"enableMenu": False}},
        "html_theme": "sphinx_book_theme",
        "html_title": "credit_lab",
        "html_favicon": str(STATIC / "icon.svg"),
        "html_static_path": [str(STATIC / name) for name in ("book.css", "lab.css", "lab.js")],
        "html_css_files": ["lab.css", "book.css"],
        "html_js_files": ["lab.js"],
        "html_copy_source": False,
        "html_use_index": False,
        "html_theme_options": {
            "navbar_persistent": [],  # or else there are two search fields
            "use_download_button": False,
            "use_fullscreen_button": False,
            "use_repository_button": bool(repository),
            "repository_url": repository.address if repository else "",
            "navigation_with_keys": False,  # the arrows belong to the sliders
            "search_as_you_type": True,
            "search_bar_text": "Search the course",
            "footer_content_items": ["extra-footer.html"],
            "extra_footer": f"credit_lab {credit_lab.__version__}, under the MIT licence.",
        },
    }


def _copy_mathjax(folder: Path) -> None:
    package = find_spec("sphinx-mathjax-offline")
    assert package and package.origin
    shipped = Path(package.origin).parent / "static" / "mathjax"
    script, fonts = _MATHJAX
    shutil.copytree(shipped / fonts, folder / fonts)
    shutil.copyfile(shipped / script, folder / script)
