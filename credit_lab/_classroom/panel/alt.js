// Gives a lab's picture its alt text, for which an Image widget has no place.
function render({ model, el }) {
  return whenFound(
    () => el.closest(".credit-lab")?.querySelector(".lab-picture"),
    (picture) => {
      const label = () => (picture.alt = model.get("data").words ?? "");
      model.on("change:data", label);
      label();
    },
  );
}

export default { render };
