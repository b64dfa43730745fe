"""Refusals that show the way out. Each call that is shown has been tried on the file."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any, TypeVar

Settings = dict[str, Any]
Result = TypeVar("Result")

_MOST_TRIES = 60
_MOST_CALLS = 6


class UnclearFile(ValueError):
    """A file that cannot be read until its owner settles something.

    Attributes
    ----------
    problem
        What is in doubt, without the calls that the full message lists.
    answers
        For each way to settle it, a few words and the keyword arguments to read it with.
    """

    def __init__(self, problem: str, answers: Mapping[str, Settings] | None = None) -> None:
        super().__init__(problem)
        self.problem, self.answers = problem, dict(answers or {})


def answered(
    read: Callable[[Settings], Result], function: str, file: Any, options: Settings
) -> Result:
    """Read with these options, or raise an error that lists the calls that would work."""
    given = {name: value for name, value in options.items() if value is not None}
    try:
        return read(given)
    except UnclearFile as error:
        doubt = error
    tries = iter(range(_MOST_TRIES))

    def completions(settings: Settings, words: str) -> Iterator[tuple[Settings, str]]:
        """Follow an answer through the further doubts that it uncovers."""
        if next(tries, None) is None:
            return
        with suppress(ValueError):
            try:
                read(settings)
            except UnclearFile as further:
                for label, answer in further.answers.items():
                    if (fuller := _combined(settings, answer)) != settings:
                        yield from completions(fuller, f"{words}; {label}")
            else:
                yield settings, words

    answers, lines = {}, []
    for label, answer in doubt.answers.items():
        settings = _combined(given, answer)
        for working, words in islice(
            completions(settings, label), max(_MOST_CALLS // len(doubt.answers), 1)
        ):
            answers[label] = settings
            lines.append(f"    {_call(function, file, working)}  # {' '.join(words.split())}")
    refusal = UnclearFile(doubt.problem, answers)
    if lines:
        arguments = dict.fromkeys(f"{name}=" for label in answers for name in doubt.answers[label])
        lead = f"Settle it with {' or '.join(arguments)}, as in:"
        refusal.args = ("\n".join([f"{doubt.problem} {lead}", *lines[:_MOST_CALLS]]),)
    raise refusal


def _combined(settings: Settings, answer: Settings) -> Settings:
    both = settings | answer
    for name in settings.keys() & answer.keys():
        if isinstance(answer[name], dict | list):
            old, new = settings[name], answer[name]
            both[name] = old | new if isinstance(new, dict) else list(dict.fromkeys(old + new))
    return both


def _call(function: str, file: Any, settings: Settings) -> str:
    shown = repr(os.fspath(file)) if isinstance(file, str | os.PathLike) else "file"
    arguments = [f"{name}={value!r}" for name, value in settings.items()]
    return f"cl.{function}({', '.join([shown, *arguments])})"


def some(items: list[Any], most: int = 8) -> str:
    """List the first few, and count the rest."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + rest
