"""Run by each kernel that a server of ours starts, to explain a NameError where it appears.

This file runs among the student's own variables, so it leaves no name behind. It imports the
package only after such an error, so that kernels start no slower.
"""


def _watch_for_name_errors() -> None:
    import sys
    from contextlib import suppress

    def after_cell(result: object) -> None:
        if isinstance(getattr(result, "error_in_exec", None), NameError):
            with suppress(ImportError):  # a kernel of another environment
                from credit_lab._classroom.progress.unrun import show_advice

                show_advice(result)

    if "IPython" in sys.modules and (shell := sys.modules["IPython"].get_ipython()):
        shell.events.register("post_run_cell", after_cell)


_watch_for_name_errors()
del _watch_for_name_errors
