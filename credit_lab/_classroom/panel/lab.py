"""The panel that every lab shares."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ... import _checks as check
from ..._display import as_html
from ...plots._style import small_png
from . import view
from .canvas import quick_png, saved
from .controls import TICK, Setting, Settings
from .frame import Panel
from .picture import Picture
from .spec import Spec
from .toolkit import Script, widgets


class Lab(Panel):
    """A live picture under some controls. The functions of `credit_lab.labs` make these.

    Everything that the buttons do can be done from code: `set`, `preset`, `pin`, `unpin`, `reset`
    and `new_draw`. `settings`, `result`, `caption`, `png`, `figure`, `code` and `message` read the
    present view, and `title`, `controls` and `presets` say what there is to move.

    Parameters
    ----------
    spec : Spec
        The lab's declaration. For a lab of your own, call `explore`, which writes one.
    start : dict
        The settings that it opens on, by name.
    actions : dict, optional
        Further buttons: for each label, a function of the lab.

    Examples
    --------
    >>> import credit_lab as cl
    >>> lab = cl.labs.threshold(intensity=0.2)
    >>> round(lab.result["time"], 2)
    6.0
    """

    def __init__(self, spec: Spec, start: Settings, actions: Actions | None = None) -> None:
        super().__init__()
        self._spec, self._drawn = spec, Picture(spec, self._show, self._fail)
        self._controls = {each.name: each.widget(self._refuse) for each in spec.all_controls}
        self._seed = spec.first_seed
        self._message, self._refusal, self._holding = "", "", False
        self._assign({each.name: each.meaning(each.start) for each in spec.all_controls} | start)
        self._build(actions or {})
        self._start = self.settings
        self._show_controls()
        (self._drawn.update if spec.opens_on_error else self._drawn.draw)(self._positions)
        for control in self._controls.values():
            control.observe(lambda _: self._refresh(), "value")

    @property
    def title(self) -> str:
        """The words at the top of the panel."""
        return self._spec.title

    @property
    def settings(self) -> Settings:
        """The controls' values by name, and the seed if the lab draws random numbers."""
        at = self._positions
        return at | {each.name: each.meaning(at[each.name]) for each in self._spec.all_controls}

    @property
    def controls(self) -> dict[str, Setting]:
        """Each control's `label`, its `stops`, their `texts`, and whether it is now `shown`."""
        return {each.name: each.described(self._positions) for each in self._spec.all_controls}

    @property
    def main_control(self) -> str:
        """The name of the control to move first."""
        return self._spec.controls[0].name

    @property
    def played(self) -> str | None:
        """The name of the control that Play runs through, if there is one."""
        return self._spec.played.name if self._spec.played else None

    @property
    def presets(self) -> list[str]:
        """The labels that `preset` takes."""
        return list(self._spec.presets)

    @property
    def result(self) -> Settings:
        """The numbers behind the picture, under the names that `code` gives them."""
        return self._spec.numbers(self._drawn.finished_run().results)

    @property
    def caption(self) -> str:
        """The words under the picture."""
        self._drawn.finish()
        return self._drawn.caption.replace("+/-", "±")

    @property
    def alt_text(self) -> str:
        """The picture in words, for a reader who cannot see it."""
        self._drawn.finish()
        return " ".join(filter(None, (self._description(), self.caption, self.message)))

    @property
    def code(self) -> str:
        """A script that reproduces the picture and its numbers."""
        run = self._drawn.run
        return self._spec.script(run.inputs, run.results) if run else ""

    @property
    def figure(self) -> Figure:
        """A copy of the picture, to change or save."""
        return self._drawn.figure()

    @property
    def message(self) -> str:
        """Why the last setting could not be drawn; empty if it could."""
        return self._message

    def png(self) -> bytes:
        """Give the picture as it is on the screen, once refined.

        Returns
        -------
        bytes
            The content of a PNG file.

        Examples
        --------
        >>> import credit_lab as cl
        >>> cl.labs.threshold().png()[1:4]
        b'PNG'
        """
        self._drawn.finish()
        return small_png(self._drawn.pixels)

    def still(self) -> tuple[bytes, str]:
        """Give `png` and `alt_text`, which stand in for the lab where widgets cannot run.

        Returns
        -------
        tuple of (bytes, str)
            The picture as a PNG file, and the picture in words.

        Examples
        --------
        >>> import credit_lab as cl
        >>> png, words = cl.labs.threshold().still()
        >>> words[:23]
        'Hazard meets threshold.'
        """
        return self.png(), self.alt_text

    def set(self, /, **settings: Any) -> None:
        """Move several controls, and draw once.

        Parameters
        ----------
        **settings : dict
            New values by name. `help` on the function that opened the lab lists them, with their
            units and ranges. If one is refused, nothing moves.

        Examples
        --------
        >>> import credit_lab as cl
        >>> lab = cl.labs.threshold()
        >>> lab.set(intensity=0.2, threshold=1)
        >>> round(lab.result["time"], 2)
        5.0
        """
        self._assign(settings)
        self._refresh()

    def preset(self, label: str) -> None:
        """Jump to one of the `presets`. Controls that it does not name go back to their start.

        Parameters
        ----------
        label : str
            The words on the preset's button.

        Examples
        --------
        >>> import credit_lab as cl
        >>> lab = cl.labs.threshold()
        >>> lab.preset("Twice the risk")
        >>> lab.settings["intensity"]
        0.2
        """
        if not self.presets:
            raise ValueError("This lab has no presets. Move its controls with set().")
        check.one_of("label", label, self.presets)
        starts = {control.name: control.start for control in self._spec.all_controls}
        self.set(**starts | self._spec.presets[label])

    def pin(self) -> None:
        """Keep the present curves as a grey ghost. The last three pins are kept.

        Examples
        --------
        >>> import credit_lab as cl
        >>> lab = cl.labs.threshold()
        >>> lab.pin()
        >>> lab.set(intensity=0.2)
        >>> lab.caption.endswith("In grey: intensity a = 0.1.")
        True
        """
        self._drawn.pin()
        self._refresh()

    def unpin(self) -> None:
        """Drop the pins, and leave the controls where they are.

        Examples
        --------
        >>> import credit_lab as cl
        >>> lab = cl.labs.threshold()
        >>> lab.pin()
        >>> lab.unpin()
        >>> "In grey" in lab.caption
        False
        """
        self._drawn.unpin()
        self._refresh()

    def reset(self) -> None:
        """Drop the pins, and go back to the first settings and random numbers.

        Examples
        --------
        >>> import credit_lab as cl
        >>> lab = cl.labs.threshold()
        >>> lab.set(intensity=0.2)
        >>> lab.reset()
        >>> lab.settings["intensity"]
        0.1
        """
        self._drawn.unpin()
        self.set(**self._start)

    def new_draw(self) -> None:
        """Change the random numbers, for the pins too.

        Examples
        --------
        >>> import credit_lab as cl
        >>> lab = cl.labs.threshold()
        >>> lab.new_draw()
        >>> lab.settings["seed"]
        1
        """
        self._seed += 1
        self._refresh()

    def report(self, words: str) -> None:
        """Write under the picture until it is next drawn, as a slow button does while it works.

        Parameters
        ----------
        words : str
            Plain text, shown in the caption's place.

        Examples
        --------
        >>> import credit_lab as cl
        >>> cl.labs.threshold().report("Fitting…")
        """
        self._caption.value = as_html(words)

    def _build(self, actions: Actions) -> None:
        spec = self._spec
        self._picture = view.styled(widgets.Image(format="png"), "lab-picture")
        view.show(self._picture, False)  # until there is one
        self._alt = Script("alt")
        self._caption = view.styled(widgets.HTML(), "lab-caption")
        self._alert = view.styled(widgets.HTML(), "lab-message")
        self._links, self._listing = widgets.HTML(), widgets.HTML()
        self._code_button = widgets.ToggleButton(description="Code", tooltip="Show the Python")
        self._code_button.observe(lambda _: self._guarded(self._show_code), "value")

        def button(label: str, action: Callable[..., Any], *given: Any, tip: str = "") -> Any:
            return view.button(label, partial(self._guarded, action, *given), tip)

        tools = [view.player(self._controls[spec.played.name].slider)] if spec.played else []
        tools += [button(label, action, self) for label, action in actions.items()]
        tools += [button("Pin", self.pin, tip="Keep these curves in grey, to compare")]
        if spec.is_random:
            tools += [button("New draw", self.new_draw, tip="Change the random numbers")]
        self._reset_button = button("Reset", self.reset, tip="Go back to the start")
        tools += [self._reset_button, self._code_button]
        tools += [button("Save", self._offer_files, tip="Download the figure"), self._links]
        presets = [button(label, self.preset, label) for label in spec.presets]
        self.children = [
            view.row([view.heading(spec.title), *presets]),
            view.styled(widgets.GridBox(list(self._controls.values())), "lab-controls"),
            self._alert,
            self._picture,
            self._caption,
            view.row(tools),
            self._listing,
            self._alt,
        ]
        self.add_class("credit-lab")

    @property
    def _positions(self) -> Settings:
        """The widgets' own values. A menu of the user's objects holds only their labels."""
        values = {name: control.value for name, control in self._controls.items()}
        return values | ({"seed": self._seed} if self._spec.is_random else {})

    def _checked(self, settings: Mapping[str, Any]) -> Settings:
        known = {control.name: control.checked for control in self._spec.all_controls}
        known |= {"seed": check.random_seed} if self._spec.is_random else {}
        if settings:
            check.choices("a setting of this lab", list(settings), list(known))
        return {name: known[name](value) for name, value in settings.items()}

    def _assign(self, settings: Settings) -> None:
        checked = self._checked(settings)
        if self._spec.is_random:
            self._seed = checked.pop("seed", self._seed)
        self._holding = True
        try:
            for name, value in checked.items():
                self._controls[name].value = value
        finally:
            self._holding = False

    def _fail(self, error: Exception) -> None:
        kept = " The picture shows the last setting that worked." if self._drawn.run else ""
        self._say(self._spec.explain(error) + kept)

    def _say(self, message: str) -> None:
        self._message = message
        self._alert.value = view.alert(self._refusal) + view.alert(message)

    def _refuse(self, reason: str) -> None:
        """Say why typed text was not taken, until the next change."""
        self._refusal = reason
        self._say(self._message)

    def _refresh(self) -> None:
        if not self._holding:
            self._refuse("")
            self._show_controls()
            self._drawn.update(self._positions)

    def _description(self) -> str:
        stop = "" if self.title.endswith((".", "?", "!")) else "."
        return f"{self.title}{stop} {self._drawn.description()}".strip()

    def _show(self) -> None:
        drawn = self._drawn
        self._picture.value = quick_png(drawn.pixels)
        view.show(self._picture, True)
        self.report(drawn.caption + (" Refining…" if drawn.rough else ""))
        self._alt.data, self._links.value = {"words": self._description()}, ""
        # The refinement of an earlier picture leaves an impossible setting as impossible as it was.
        if drawn.run and drawn.run.settings == self._positions:
            self._say("")
        self._show_code()

    def _show_controls(self) -> None:
        positions = self._positions
        for control in self._spec.all_controls:
            view.show(self._controls[control.name], control.shown(positions))

    def _show_code(self) -> None:
        self._listing.value = f"<pre>{escape(self.code)}</pre>" if self._code_button.value else ""

    def _offer_files(self) -> None:
        kept = self.figure
        self._links.value = "".join(view.download_link(saved(kept, k), k) for k in ("png", "svg"))

    def __repr__(self) -> str:
        return f"<Lab: {self.title}>"


# A lab's further buttons, by label.
Actions = Mapping[str, Callable[[Lab], None]]


def step_buttons(years: float) -> Actions:
    """Buttons that move the clock to its first stop after a default in the result `times`."""

    def step(lab: Lab, direction: int) -> None:
        stops = np.round(np.ceil(np.minimum(lab.result["times"], years) / TICK) * TICK, 10)
        now = lab.settings["now"]
        ahead, behind = stops[stops > now], stops[stops < now]
        lab.set(now=float(ahead.min(initial=years) if direction > 0 else behind.max(initial=0)))

    return {"Step back": lambda lab: step(lab, -1), "Next default": lambda lab: step(lab, 1)}
