"""How any lab works. What each lab shows is declared in `credit_lab.labs`.

Read `spec` first: it says what a lab is made of. `lab` brings one to life. The names here are
all that a lab's module needs.
"""

# ruff: noqa: F401
from . import controls as control
from .controls import Choice, Control, Settings, Slider
from .lab import Lab, step_buttons
from .reference import documented
from .spec import Spec
