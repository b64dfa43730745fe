import argparse
from pathlib import Path

from .assignments import ASSIGNMENTS
from .course import HomeworkError, write_course


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="python start.py homework", description="Write an nbgrader course folder."
    )
    parser.add_argument("folder", type=Path, help="a new or empty folder")
    parser.add_argument(
        "--seed", type=int, required=True, help="sets the figures; choose a new one for each class"
    )
    given = parser.parse_args(arguments)
    if given.seed < 0:
        parser.error(f"--seed must be a whole number, 0 or more, got {given.seed}")
    try:
        write_course(given.folder.expanduser(), given.seed)
    except (HomeworkError, OSError) as error:
        raise SystemExit(f"No homework was written. {error}") from None
    print(f"Wrote {len(ASSIGNMENTS)} assignments. Hand out what is in release/.")
    print("source/ holds the solutions, the hidden tests and the marking guides.")
    print("docs/homework.md says how to collect and grade them.")


if __name__ == "__main__":
    main()
