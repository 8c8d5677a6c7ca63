// Links and printing, and what sets the page going.

function openLinkedTurbine(hash) {
  const details = hash?.startsWith("#turbine-") ? document.getElementById(hash.slice(1)) : null;
  if (details) details.open = true;
  return details;
}

// On paper, the turbines that need action are open too, and the charts are light and of a fixed size.
let openedForPrint = [];

function setPrinting(printing) {
  if (printing) openedForPrint = document.querySelectorAll("details[data-needs-action]:not([open])");
  for (const details of openedForPrint) details.open = printing;
  document.documentElement.classList.toggle("printing", printing);
  redrawCharts();
}

let drawnWidth = innerWidth, resizing;

function redrawAtNewWidth() {
  clearTimeout(resizing);
  resizing = setTimeout(() => drawnWidth !== (drawnWidth = innerWidth) && redrawCharts(), 150);
}

addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
addEventListener("resize", redrawAtNewWidth);
addEventListener("hashchange", () => openLinkedTurbine(location.hash));
document.addEventListener("click", (event) => openLinkedTurbine(event.target.hash));
document.addEventListener("toggle", drawWhatShows, true);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redrawCharts);

const firstState = document.getElementById("state");
if (firstState) follow(JSON.parse(firstState.textContent));
showAges();
setInterval(showAges, MINUTE_MS / 2);
openLinkedTurbine(location.hash)?.scrollIntoView();
loadLibrary();
