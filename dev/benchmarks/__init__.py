"""Speed and memory, measured. Run each as a module, such as `python -m benchmarks.pricing`."""

from ._report import prepare

prepare()
