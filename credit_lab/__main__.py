"""`python -m credit_lab` is the `credit-lab` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
