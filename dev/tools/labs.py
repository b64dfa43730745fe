"""Find the course's labs, for the tests and the benchmark. A new one needs only to be exported."""

import inspect
from collections.abc import Callable, Iterator

import credit_lab as cl
from credit_lab._classroom.panel.controls import Settings

LABS: dict[str, Callable[..., cl.labs.Lab]] = {
    name: function
    for name, function in inspect.getmembers(cl.labs, inspect.isfunction)
    if inspect.signature(function).return_annotation in (cl.labs.Lab, "Lab")
    and function is not cl.labs.explore
}


def controls_within_reach(lab: cl.labs.Lab, again: bool = False) -> Iterator[tuple[Settings, str]]:
    """Name each control, with settings under which it shows: the first, or one menu's choice.

    With `again`, a menu that swaps controls, as that of copulas does, brings the others up anew.
    """
    first = lab.settings
    controls = lab._spec.all_controls
    at_first = [each.name for each in controls if each.shown(first)]
    yield from ((first, name) for name in at_first)
    for menu in controls:
        for choice in menu.stops() if isinstance(menu.start, str | bool) else ():
            settings = first | {menu.name: choice}
            shown = [each.name for each in controls if each.shown(settings)]
            if shown != at_first:
                names = [name for name in shown if again or name not in at_first]
                yield from ((settings, name) for name in names if name != menu.name)
