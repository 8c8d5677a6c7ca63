// Following the daemon: ask for its state, and fetch the page's content only when that has changed.

const TIMEOUT_MS = 10_000, RETRY_MS = 2_000, FAILURES_UNTIL_LOST = 2;

async function ask(path) {
  // The address is built anew, since fetch refuses one that holds a proxy's user and password.
  const response = await fetch(new URL(path, location.origin + location.pathname), { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok) throw new Error(`${path}: ${response.status}`);
  return response.text();
}

// The reader's place: the open turbine at eye level, or else the section there. A closed one moves with its rank.
function placeInSight() {
  const eye = innerHeight / 3;
  const placed = (selector) => [...document.querySelectorAll(selector)]
    .map((part) => ({ id: part.id, box: part.getBoundingClientRect() }))
    .filter(({ box }) => box.bottom > eye);
  return placed("main details[open]").find(({ box }) => box.top < eye) ?? placed("main section[id]")[0];
}

function replaceContent(html) {
  const main = document.querySelector("main");
  const opened = new Map([...main.querySelectorAll("details")].map(({ id, open }) => [id, open]));
  const place = scrollY > 0 ? placeInSight() : null;
  const focused = document.activeElement, around = focused.closest("main [id]")?.id, href = focused.getAttribute("href");
  clearCharts();
  main.innerHTML = html;
  for (const details of main.querySelectorAll("details")) details.open = opened.get(details.id) ?? details.open;
  showAges();
  redrawCharts();
  const part = place && document.getElementById(place.id);
  if (part) scrollBy(0, part.getBoundingClientRect().top - place.box.top);
  document.getElementById(around)?.querySelector(href ? `[href="${CSS.escape(href)}"]` : "summary")?.focus({ preventScroll: true });
  if (!opened.size) openLinkedTurbine(location.hash)?.scrollIntoView();
}

async function follow(shown) {
  const lost = document.getElementById("lost");
  clockLeadMs = Date.parse(shown.now) - Date.now();
  for (let failures = 0; ; ) {
    await new Promise((resolve) => setTimeout(resolve, failures || shown.drawing ? RETRY_MS : 1000 * shown.every_s));
    if (document.hidden) await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
    try {
      const state = JSON.parse(await ask("page/state"));
      if (state.frame !== shown.frame) return location.reload();
      clockLeadMs = Date.parse(state.now) - Date.now();
      if (state.content && state.content !== shown.content) replaceContent(await ask("page/content"));
      [shown, failures] = [{ ...state, content: state.content ?? shown.content }, 0];
    } catch {
      failures += 1;
    }
    const asOf = shown.now.slice(0, 16).replace("T", " ");
    document.getElementById("as-of").textContent = document.getElementById("lost-since").textContent = asOf;
    document.getElementById("scanned").textContent = shown.scanned;
    lost.querySelector("[data-age]").dataset.age = shown.now;
    lost.hidden = failures < FAILURES_UNTIL_LOST;
    showAges();
  }
}
