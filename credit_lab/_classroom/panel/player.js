// The lecture's keys, and its place in the page's address.
const alone = document.body.dataset.voila !== undefined;
const buttons = (page) => [...page.querySelectorAll(".lecture-scene")];

function listen() {
  const moves = {
    ArrowRight: "forward", ArrowDown: "forward", PageDown: "forward",
    ArrowLeft: "back", ArrowUp: "back", PageUp: "back",
  };
  // In JupyterLab the keys are the notebook's, until the lecture is clicked.
  let chosen = null;
  const choose = (event) => (chosen = event.target.closest?.(".credit-lecture"));
  window.addEventListener("pointerdown", choose, true);
  window.addEventListener("keydown", (event) => {
    const { key, target } = event;
    const inside = target.closest?.(".credit-lecture");
    const shown = chosen?.isConnected && chosen.offsetParent ? chosen : null;
    const lecture = inside ?? shown ?? (alone ? document.querySelector(".credit-lecture") : null);
    const typing = target.isContentEditable || target.matches?.("input[type=text], textarea");
    const modified = event.shiftKey || event.altKey || event.ctrlKey || event.metaKey;
    // Once a value is entered, the arrow keys are the lecture's again.
    if (inside && typing && key === "Enter") setTimeout(() => target.blur());
    if (!lecture || !moves[key] || modified || (typing && (!inside || key.startsWith("Arrow")))) return;
    // Caught on its way down, the key never reaches a slider or a menu that has the focus.
    event.preventDefault();
    event.stopImmediatePropagation();
    if (event.repeat) return;
    // The notice offers its button only where a reload will help.
    const restart = lecture.querySelector(":scope > .lab-lost-notice button");
    (restart.offsetParent ? restart : lecture.querySelector(".lecture-" + moves[key])).click();
  }, true);
}

// The address holds the step, as in #3-answer, so that a reload comes back to it.
function keepPlace(page, { scene, revealed }) {
  const wanted = !page.dataset.opened && /^#(\d+)(-answer)?$/.exec(location.hash);
  const button = wanted && buttons(page)[wanted[1] - 1];
  page.dataset.opened = "yes";
  if (!button) return history.replaceState(null, "", "#" + scene + (revealed ? "-answer" : ""));
  button.click();
  if (wanted[2]) page.querySelector(".lecture-forward").click();
}

function arrive(page, step) {
  buttons(page).forEach((each, place) => {
    each.setAttribute("aria-current", place + 1 === step.scene && "step");
  });
  if (!alone) return;
  if (page.dataset.opened) page.scrollIntoView();
  if (page === document.querySelector(".credit-lecture")) keepPlace(page, step);
}

function render({ model, el }) {
  if (!window.creditLectureListens) listen();
  window.creditLectureListens = true;
  return whenFound(
    () => el.isConnected && el.closest(".credit-lecture:has(.lecture-forward)"),
    (page) => {
      const follow = () => arrive(page, model.get("data"));
      model.on("change:data", follow);
      follow();
    },
  );
}

export default { render };
