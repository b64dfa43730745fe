"""Assignments for nbgrader: `python start.py homework FOLDER --seed N`. See docs/homework.md."""
