"""The delay from a key press on a slider to the new picture on the screen, in JupyterLab.

The server and its kernel share one core. The browser has the others, as a student's would.
"""

import statistics

from tools.browser import browsing, run_lesson, serving, settle, slider

from ._report import describe_machine, on_the_other_cores, report

_TIME_A_STEP = """handle => new Promise(resolve => {
    const image = handle.closest('.credit-lab').querySelector('img.lab-picture');
    const start = performance.now();
    const shown = () => requestAnimationFrame(() => resolve(performance.now() - start));
    image.addEventListener('load', shown, {once: true});
    handle.dispatchEvent(new KeyboardEvent('keydown', {key: 'ArrowRight', bubbles: true}));
})"""


def main() -> None:
    describe_machine()
    with serving("lab") as address, on_the_other_cores(), browsing(address) as page:
        lab = run_lesson(page, "00_start_here.ipynb").locator(".credit-lab")
        handle = slider(lab, "contagion")
        handle.scroll_into_view_if_needed()
        delays = []
        for _ in range(40):
            delays.append(handle.evaluate(_TIME_A_STEP))
            page.wait_for_timeout(50)
            settle(lab)
            page.wait_for_timeout(100)
    report(
        "senior tranche lab in Chromium: median of 40 steps, ms",
        statistics.median(delays),
        most=150,
    )
    report("  worst, ms", max(delays), most=400)


if __name__ == "__main__":
    main()
