import argparse
from pathlib import Path

from .assignments import ASSIGNMENTS
from .course import HomeworkError, update_course, write_course


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="python start.py homework", description="Write an nbgrader course folder."
    )
    parser.add_argument("folder", type=Path, help="a new or empty folder, or a course to update")
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument("--seed", type=int, help="sets the figures; choose a new one for each class")
    task.add_argument(
        "--update", action="store_true", help="give a course today's grading, and keep its marks"
    )
    given = parser.parse_args(arguments)
    if not given.update and given.seed < 0:
        parser.error(f"--seed must be a whole number, 0 or more, got {given.seed}")
    try:
        if given.update:
            update_course(given.folder.expanduser())
            print("Updated. To grade earlier work afresh, run: nbgrader autograde NAME --force")
            return
        write_course(given.folder.expanduser(), given.seed)
    except (HomeworkError, OSError) as error:
        raise SystemExit(f"No homework was written. {error}") from None
    print(f"Wrote {len(ASSIGNMENTS)} assignments. Hand out what is in release/.")
    print("source/ holds the solutions, the hidden tests and the marking guides.")
    print("docs/homework.md says how to collect and grade them.")


if __name__ == "__main__":
    main()
