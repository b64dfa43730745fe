// Steps through the scenes. Each has two steps, its question and its answer, and a lab for each.

class Lecture {
  constructor() {
    const address = (file) => "data:image/webp;base64," + document.getElementById(file).textContent;
    this.scenes = [...document.querySelectorAll("section")];
    this.labs = [...document.querySelectorAll(".lab")].map((lab) => new LabPlayer(lab, address));
    this.buttons = [...document.querySelectorAll("nav .scene")];
    this.back = document.querySelector("nav .back");
    this.forward = document.querySelector("nav .forward");
    this.step = 0;

    this.buttons.forEach((button, scene) => (button.onclick = () => this.show(2 * scene, true)));
    this.back.onclick = () => this.show(this.step - 1, false);
    this.forward.onclick = () => this.show(this.step + 1, true);
    addEventListener("keydown", (event) => this.press(event), true);
    addEventListener("hashchange", () => this.followAddress());
    addEventListener("lab-frame", () => this.markStrayed());
    document.querySelector(".loading").remove();
    this.followAddress();
  }

  /** The address holds the step, as in #3-answer, so that a reload comes back to it. */
  followAddress() {
    const [, scene, answer] = /^#(\d+)(-answer)?$/.exec(location.hash) ?? [];
    const step = 2 * (scene - 1) + Boolean(answer);
    this.show(this.labs[step] ? step : this.step, false);
  }

  press(event) {
    const { back, forward } = this;
    const button = {
      ArrowRight: forward, ArrowDown: forward, PageDown: forward,
      ArrowLeft: back, ArrowUp: back, PageUp: back,
    }[event.key];
    if (!button || event.shiftKey || event.altKey || event.ctrlKey || event.metaKey) return;
    // A clicker must step on even when a slider has the focus.
    event.preventDefault();
    if (!event.repeat) button.click();
  }

  show(step, playing) {
    const [scene, revealed] = [Math.floor(step / 2), step % 2 === 1];
    const lab = this.labs[step];
    this.labs[this.step].pause();
    this.step = step;
    this.labs.forEach((each) => (each.element.hidden = each !== lab));
    this.scenes.forEach((each, index) => {
      each.hidden = index !== scene;
      this.buttons[index].setAttribute("aria-current", index === scene && "step");
    });
    this.scenes[scene].querySelector(".answer p").hidden = !revealed;
    this.back.disabled = step === 0;
    this.forward.disabled = step === this.labs.length - 1;
    this.forward.textContent = revealed ? "Next ›" : "Reveal ›";
    history.replaceState(null, "", `#${scene + 1}${revealed ? "-answer" : ""}`);

    lab.jump(lab.reel.start);
    if (playing && lab.reel.clock && lab.place.moment === lab.lastMoment) lab.play();
    this.markStrayed();
  }

  /** Once the slider has moved, the answer's figures are no longer those of the picture. */
  markStrayed() {
    const { element, place, reel } = this.labs[this.step];
    element.closest("section").classList.toggle("strayed", place.stop !== reel.start.stop);
  }
}

new Lecture();
