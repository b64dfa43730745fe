// Runs once for each panel, with `this` an element of its notice. The panels of one kernel share
// a watcher, which asks the server about it: a question to the kernel would keep it from idling.
const id = this.dataset.kernel;
const config = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
const watchers = (window.creditLabWatchers ??= new Map());

async function status() {
  const xsrf = document.cookie.match(/\b_xsrf=([^;]*)/);
  const headers = {
    ...(config.token && { Authorization: `token ${config.token}` }),
    ...(xsrf && { "X-XSRFToken": xsrf[1] }),
  };
  const address = `${config.baseUrl}api/kernels/${id}?no_track_activity=1`;
  return fetch(address, { headers, cache: "no-store" }).then((reply) => reply.status, () => 0);
}

function mark(hook, gone, silent) {
  const notice = hook.closest(".lab-lost-notice");
  const panel = notice?.parentElement;
  if (!panel) return;
  const lost = gone || silent || panel.classList.contains("jupyter-widgets-disconnected");
  // Only Voila, where there are no cells to run, names its kernel in the page.
  notice.dataset.case = silent ? "server" : config.kernelId ? "page" : "notebook";
  panel.classList.toggle("lab-lost", lost);
  for (const child of panel.children) child.inert = lost && child !== notice;
}

async function watch(hooks) {
  // A host that never knew this kernel by this name must not make a live lab look dead.
  let known = false, gone = false, failures = 0;
  for (let turn = 0; hooks.size; turn++) {
    if (!gone && (turn === 0 || (!document.hidden && turn % 3 === 0))) {
      const answer = await status();
      known ||= answer === 200;
      gone = known && answer === 404;
      failures = known && !gone && answer !== 200 ? failures + 1 : 0;
    }
    for (const hook of hooks) {
      if (hook.deref()) mark(hook.deref(), gone, failures >= 2);
      else hooks.delete(hook);
    }
    if (!known && turn >= 9) break;
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }
  watchers.delete(id);
}

if (watchers.has(id)) {
  watchers.get(id).add(new WeakRef(this));
} else if (id && config.baseUrl) {
  watchers.set(id, new Set([new WeakRef(this)]));
  watch(watchers.get(id));
}
