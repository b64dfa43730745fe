// Watches a panel's kernel through the server: a question to the kernel would keep it from idling.
const config = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");

async function status(kernel) {
  const xsrf = document.cookie.match(/\b_xsrf=([^;]*)/);
  const headers = {
    ...(config.token && { Authorization: `token ${config.token}` }),
    ...(xsrf && { "X-XSRFToken": xsrf[1] }),
  };
  const address = `${config.baseUrl}api/kernels/${kernel}?no_track_activity=1`;
  return fetch(address, { headers, cache: "no-store" }).then((reply) => reply.status, () => 0);
}

function mark(notice, gone, silent) {
  const panel = notice.parentElement;
  const lost = gone || silent || panel.classList.contains("jupyter-widgets-disconnected");
  // Only Voila, where there are no cells to run, names its kernel in the page.
  notice.dataset.case = silent ? "server" : config.kernelId ? "page" : "notebook";
  panel.classList.toggle("lab-lost", lost);
  for (const child of panel.children) child.inert = lost && child !== notice;
}

async function watch(notice, kernel) {
  notice.addEventListener("click", ({ target }) => target.matches("button") && location.reload());
  // A host that never knew this kernel by this name must not make a live lab look dead.
  let known = false, gone = false, failures = 0;
  for (let second = 0; known || second < 10; second++) {
    if (!gone && (second === 0 || (!document.hidden && second % 3 === 0))) {
      const answer = await status(kernel);
      known ||= answer === 200;
      gone = known && answer === 404;
      failures = known && !gone && answer !== 200 ? failures + 1 : 0;
    }
    if (!notice.parentElement) return; // the panel has been taken down
    mark(notice, gone, failures >= 2);
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }
}

function render({ model, el }) {
  const { kernel } = model.get("data");
  if (!kernel || !config.baseUrl) return;
  return whenFound(
    () => el.parentElement?.querySelector(":scope > .lab-lost-notice"),
    (notice) => watch(notice, kernel),
  );
}

export default { render };
