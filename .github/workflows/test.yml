name: test

on:
  push:
  pull_request:
  schedule:
    - cron: "17 4 1 * *" # monthly, to notice when a pinned package stops installing

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm # Debian, for its Chromium package
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - run: git config --global --add safe.directory '*' # a test installs from this clone
      - run: bash .ci/run # ruff, mypy, the pins, python start.py test, and Binder's set-up
