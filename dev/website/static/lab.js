// Plays the frames that a real lab drew beforehand. Nothing here knows the model.
"use strict";

class LabPlayer {
  /** `address` turns a frame's file name into something that an <img> can show. */
  constructor(element, address) {
    this.element = element;
    this.address = address;
    this.reel = JSON.parse(this.part("script").textContent);
    this.place = this.reel.start;
    this.loads = new Map();
    this.asked = 0;
    this.playing = null;
    this.presets = [...element.querySelectorAll(".lab-preset")];

    this.presets.forEach((button, index) => {
      button.onclick = () => this.jump(this.reel.presets[index][1]);
    });
    this.part(".lab-reset")?.addEventListener("click", () => this.jump(this.reel.start));
    this.part(".lab-main input").oninput = (event) => this.slide(event.target.valueAsNumber);
    this.menu = this.part("select");
    this.menu?.addEventListener("change", () => this.jump(this.reel.sliders[this.menu.selectedIndex]));
    if (this.reel.clock) {
      this.part(".lab-clock input").oninput = (event) =>
        this.jump(this.at(event.target.valueAsNumber));
      this.part(".lab-play").onclick = () => (this.playing ? this.pause() : this.play());
    }
    this.showControls();
    element.classList.add("ready");
  }

  part(selector) {
    return this.element.querySelector(selector);
  }

  get stops() {
    return this.reel.tracks[this.place.track].stops;
  }

  get lastMoment() {
    return this.reel.clock ? this.reel.clock.texts.length - 1 : 0;
  }

  frame({ track, stop, moment }) {
    const frames = this.reel.tracks[track].stops[stop].frames;
    return frames[Math.min(moment, frames.length - 1)];
  }

  /** The clock was filmed only at some stops of the slider, so take the nearest of those. */
  at(moment) {
    const away = (stop) => Math.abs(stop - this.place.stop);
    const filmed = [...this.stops.keys()].filter((stop) => this.stops[stop].frames.length > 1);
    return { ...this.place, stop: filmed.sort((a, b) => away(a) - away(b))[0], moment };
  }

  slide(stop) {
    // Every stop has the clock's last moment, which is also the one that differs most.
    this.jump({ ...this.place, stop, moment: this.lastMoment });
    this.stops.forEach((each) => this.load(each.frames.at(-1)));
  }

  jump(place) {
    this.pause();
    return this.show(place);
  }

  async play() {
    const run = (this.playing = {});
    let place = this.at(this.place.moment < this.lastMoment ? this.place.moment : 0);
    this.stops[place.stop].frames.forEach((frame) => this.load(frame));
    while (this.playing === run && place.moment <= this.lastMoment) {
      const rest = new Promise((wake) => setTimeout(wake, 1000 * this.reel.clock.seconds));
      await Promise.all([this.show(place), rest]);
      place = { ...place, moment: place.moment + 1 };
    }
    if (this.playing === run) this.pause();
  }

  pause() {
    this.playing = null;
    this.showControls();
  }

  load(frame) {
    if (!this.loads.has(frame.file)) {
      const picture = new Image();
      const arrival = new Promise((settle) => {
        picture.onload = () => settle(picture);
        picture.onerror = () => {
          this.loads.delete(frame.file);
          settle(null);
        };
      });
      picture.src = this.address(frame.file);
      this.loads.set(frame.file, arrival);
    }
    return this.loads.get(frame.file);
  }

  /** Picture and caption change together, and only for the newest request. */
  async show(place) {
    const request = ++this.asked;
    const frame = this.frame(place);
    this.place = place;
    this.showControls();
    this.element.classList.add("waiting");
    const picture = await this.load(frame);
    if (request !== this.asked) return;
    if (!picture) {
      this.pause();
      this.part(".lab-caption").textContent =
        "That frame did not load, so the picture is an earlier one. Check the connection and try again.";
      return;
    }
    this.element.classList.remove("waiting");
    for (const pane of this.element.querySelectorAll(".panes img")) pane.src = picture.src;
    this.part(".panes img").alt = frame.alt;
    this.part(".lab-caption").textContent = frame.caption;
    this.element.dispatchEvent(new Event("lab-frame", { bubbles: true }));
  }

  showControls() {
    const { track, stop, moment } = this.place;
    const { label } = this.reel.tracks[track];
    const { held } = this.stops[stop];
    this.showSlider(".lab-main", label, this.stops.map((each) => each.text), stop);
    this.showLabel(label);
    this.part(".lab-held").textContent = held && `Held fixed: ${held}.`;
    // A screen reader would otherwise read out every frame of a film.
    this.part(".lab-caption").setAttribute("aria-live", this.playing ? "off" : "polite");
    if (this.reel.clock) {
      this.showSlider(".lab-clock", this.reel.clock.label, this.reel.clock.texts, moment);
      this.part(".lab-play").textContent = this.playing ? "Pause" : "Play";
    }
    this.presets.forEach((button, index) => {
      const preset = this.reel.presets[index][1];
      button.setAttribute("aria-pressed", preset.track === track && preset.stop === stop);
    });
  }

  showLabel(label) {
    if (!this.menu) return void (this.part(".lab-main span").textContent = label);
    // The last option stands for a control that only a preset brings into view.
    const options = [...this.menu.options];
    options.at(-1).textContent = label;
    this.menu.selectedIndex = options.findIndex((option) => option.textContent === label);
  }

  showSlider(selector, label, texts, index) {
    const slider = this.part(`${selector} input`);
    slider.disabled = texts.length < 2;
    this.part(`${selector} b`).textContent = texts[index];
    slider.max = texts.length - 1;
    slider.value = index;
    slider.setAttribute("aria-label", label);
    slider.setAttribute("aria-valuetext", texts[index]);
  }
}

addEventListener("DOMContentLoaded", () => {
  for (const lab of document.querySelectorAll(".lab[data-folder]")) {
    new LabPlayer(lab, (file) => lab.dataset.folder + file);
  }
});
