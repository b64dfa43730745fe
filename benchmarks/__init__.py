"""Speed and memory, measured. Run each as a module, such as `python -m benchmarks.pricing`."""

from ._report import use_one_core

use_one_core()
