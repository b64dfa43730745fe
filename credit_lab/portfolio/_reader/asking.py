"""Refusals that show the way out. Each call that is shown has been tried on the file."""

from __future__ import annotations

import difflib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

Settings = dict[str, Any]

_MOST_TRIES = 60
_MOST_CALLS = 6


class UnclearFile(ValueError):
    """A file that cannot be read until its owner settles something.

    Parameters
    ----------
    problem : str
        What is in doubt, without the calls that the full message lists.
    answers : dict, optional
        For each way to settle it, a few words and the keyword arguments to read it with.

    Examples
    --------
    >>> from credit_lab import read_portfolio
    >>> try:
    ...     read_portfolio(b"Name,Spread\\nAlder,1.2")
    ... except UnclearFile as doubt:
    ...     doubt.answers["per cent"]
    {'units': {'spread': '%'}}
    """

    def __init__(self, problem: str, answers: Mapping[str, Settings] | None = None) -> None:
        super().__init__(problem)
        self.problem, self.answers = problem, dict(answers or {})


def answered(read: Callable[[Settings], Any], function: str, file: Any, given: Settings) -> Any:
    """Read with these options, or raise an error that lists the calls that would work."""
    try:
        return read(given)
    except UnclearFile as error:
        doubt = error
    tries = iter(range(_MOST_TRIES))

    def completions(settings: Settings, words: str) -> Iterator[tuple[Settings, str]]:
        """Follow an answer through the further doubts that it uncovers."""
        if next(tries, None) is None:
            return
        try:
            read(settings)
        except ValueError as further:
            for label, answer in getattr(further, "answers", {}).items():
                if (fuller := _combined(settings, answer)) != settings:
                    yield from completions(fuller, f"{words}; {label}")
        else:
            yield settings, words

    answers, lines = {}, []
    share = _MOST_CALLS // (len(doubt.answers) or 1) or 1
    for label, answer in doubt.answers.items():
        settings = _combined(given, answer)
        for working, words in islice(completions(settings, label), share):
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


def quoted(items: Iterable[Any], most: int = 8) -> str:
    return some([repr(each) for each in items], most)


def did_you_mean(word: Any, known: Iterable[Any]) -> str:
    close = difflib.get_close_matches(str(word), list(map(str, known)), n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


def which_sheet(things: str, titles: list[str | None]) -> UnclearFile:
    answers = {f"the sheet {title!r}": {"sheet": title} for title in titles}
    return UnclearFile(f"Several sheets look like {things}: {titles}.", answers)
