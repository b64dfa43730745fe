"""Make the README's pictures from the real labs: `python start.py run -m tools.pictures`."""

import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, expect

from .browser import browsing, button, run_lesson, serving, settle, slider

IMAGES = Path(__file__).parents[2] / "docs/images"


def _reduced(pngs: list[bytes]) -> list[Image.Image]:
    """Give all frames one palette, so that an animation stores only what moves."""
    pictures = [Image.open(io.BytesIO(png)).convert("RGB") for png in pngs]
    palette = pictures[len(pictures) // 2].quantize(255, Image.Quantize.MAXCOVERAGE)
    return [picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures]


def first_lesson(page: Page) -> None:
    lab = run_lesson(page, "00_start_here.ipynb").locator(".credit-lab")
    button(lab, "Pin").click()
    button(lab, "Strong").click()
    expect(lab).to_contain_text("Insuring it costs 59")
    settle(lab)
    lab.evaluate("panel => panel.scrollIntoView({block: 'center'})")
    page.mouse.move(0, 0)
    page.wait_for_timeout(1000)
    _reduced([page.screenshot()])[0].save(IMAGES / "senior-tranche.png", optimize=True)


def cascade(page: Page) -> None:
    lab = run_lesson(page, "03_contagion.ipynb").locator(".credit-lab")
    shots = []
    for tenths in range(0, 72, 2):
        expect(lab).to_contain_text(f"Year {tenths / 10:.1f}.")
        page.wait_for_timeout(200)
        shots.append(lab.screenshot())
        for _ in range(2):
            slider(lab, "time").press("ArrowRight")
            page.wait_for_timeout(150)
    frames = _reduced(shots)
    pauses = [800] + [220] * (len(frames) - 2) + [2500]
    frames[0].save(
        IMAGES / "cascade.gif", save_all=True, append_images=frames[1:], duration=pauses, loop=0
    )


if __name__ == "__main__":
    IMAGES.mkdir(parents=True, exist_ok=True)
    for scene in (first_lesson, cascade):
        with serving("lab") as address, browsing(address, height=720) as opened:
            scene(opened)
