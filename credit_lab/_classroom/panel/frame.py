"""The box around a lab, an upload or a lecture: what it shows where it cannot be live."""

import io
from collections.abc import Callable, Sequence
from typing import Any

from PIL import Image
from traitlets import validate

from .lost import notice
from .toolkit import ADVICE, widgets

_WIDEST_STILL, _TALLEST_STILL = 864, 480


class Panel(widgets.VBox):
    """A box of widgets that leaves a still picture behind it, and says when its kernel is gone."""

    def __init__(self, children: Sequence[widgets.Widget] = (), **options: Any) -> None:
        self._notice = notice()
        super().__init__(children, **options)
        self.add_class("lab-panel")

    @validate("children")
    def _with_notice(self, proposal: Any) -> tuple[widgets.Widget, ...]:
        return (*(each for each in proposal["value"] if each not in self._notice), *self._notice)

    def still(self) -> tuple[bytes, str] | None:
        """Give a PNG to stand in for the widgets, and words to stand in for the PNG.

        Returns
        -------
        tuple of (bytes, str), or None
            None for a panel that has no picture.

        Examples
        --------
        >>> import credit_lab as cl
        >>> cl.labs.upload().still() is None
        True
        """
        return None

    def _guarded(self, action: Callable[..., Any], *given: Any) -> None:
        """Hand a failure to the subclass's `_fail`. From a callback it would reach only a log."""
        try:
            action(*given)
        except Exception as error:
            self._fail(error)

    def _still_bundle(self) -> tuple[dict[str, Any], dict[str, Any]]:
        if (still := self.still()) is None:
            return {"text/plain": repr(self)}, {}
        png, alt = still
        width, height = Image.open(io.BytesIO(png)).size
        shown = min(_WIDEST_STILL, round(_TALLEST_STILL * width / height))
        details = {"image/png": {"width": shown, "alt": alt}}
        return {"text/plain": repr(self), "image/png": png}, details

    def _repr_mimebundle_(self, **options: Any) -> Any:
        # Where widgets cannot run, viewers fall back on the still picture.
        data, details = self._still_bundle()
        return super()._repr_mimebundle_(**options) | data, details

    if ADVICE:

        def _ipython_display_(self) -> None:
            from IPython.display import display

            data, details = self._still_bundle()
            if details:
                # Under its usual text, a reopened notebook would promise to bring it to life.
                display(data | {"text/plain": "<Still picture>"}, metadata=details, raw=True)
            print(ADVICE)
