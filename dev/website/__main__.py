"""The command: `python start.py site`, which runs `python -m website`."""

import argparse
import os
import sys
from pathlib import Path

from . import checks, repository
from .building import build
from .contents import ROOT, SiteError
from .filming import FULL, SKETCH


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python start.py site", description="Build the course as a website."
    )
    parser.add_argument(
        "--output", type=Path, default=ROOT / "build" / "site", help="by default build/site"
    )
    parser.add_argument(
        "--repository", metavar="URL", help="the address on GitHub, which turns on launch links"
    )
    parser.add_argument(
        "--draw",
        nargs="*",
        metavar="NAME",
        help="for a quick draft: draw only these (03, lecture), and use old frames for the rest",
    )
    parser.add_argument(
        "--sketch",
        action="store_true",
        help="for a quick draft: draw only a few frames of each lab",
    )
    parser.add_argument(
        "--jobs", type=int, default=min(os.cpu_count() or 1, 4), help="processes that draw at once"
    )
    options = parser.parse_args()
    if options.jobs < 1:
        parser.error(f"--jobs must be at least 1, got {options.jobs}.")
    site = options.output.resolve()
    try:
        address = repository.configured(ROOT, options.repository)
        print("Building the site. Frames that are not yet stored take a few minutes.", flush=True)
        build(
            ROOT,
            site,
            repository=address,
            store=ROOT / "build" / ("sketches" if options.sketch else "frames"),
            detail=SKETCH if options.sketch else FULL,
            workers=options.jobs,
            only=options.draw,
        )
    except (SiteError, OSError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit("Stopped. The frames that were finished are kept.")
    kind = "A draft of the site" if options.sketch or options.draw is not None else "The site"
    print(f"{kind} takes {checks.size(site) / 1e6:.1f} MB. Open {(site / 'index.html').as_uri()}")


if __name__ == "__main__":
    main()
