"""ipywidgets, as `widgets`; or a stand-in, where it is missing or too old, as on Colab.

With the stand-in a lab still computes, draws and obeys `set`. It shows as a still picture, with
`ADVICE` under it. So take `widgets` from here, and never import ipywidgets itself.
"""

from typing import Any

from . import stand_in

widgets: Any = stand_in
try:
    import ipywidgets
except ImportError:
    ADVICE = (
        "The controls need ipywidgets 8. To get them, run %pip install ipywidgets, "
        "and start Jupyter again."
    )
else:
    if int(ipywidgets.__version__.split(".")[0]) >= 8:
        widgets, ADVICE = ipywidgets, ""
    else:
        ADVICE = (
            f"The controls need ipywidgets 8, and this is {ipywidgets.__version__}. "
            "To use them, open the course on Binder or on your own computer."
        )
