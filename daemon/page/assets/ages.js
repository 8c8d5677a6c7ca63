// How long ago a time was, worked out while the page is read. Each such time is an element's data-age.

// How far the daemon's clock is ahead of this one. A display on a wall often has the wrong time.
let clockLeadMs = 0;

const MINUTE_MS = 60_000, HOUR_MS = 60 * MINUTE_MS, DAY_MS = 24 * HOUR_MS, OLD_MS = 2 * DAY_MS;
const AGE_UNITS = [[365.25 * DAY_MS, "year"], [DAY_MS, "day"], [HOUR_MS, "hour"], [MINUTE_MS, "minute"]];

const ageMs = (element) => Date.now() + clockLeadMs - Date.parse(element.dataset.age);

function ageInWords(ms) {
  const [size, unit] = AGE_UNITS.find(([size]) => Math.abs(ms) >= 2 * size) ?? [];
  return unit ? `${Math.floor(Math.abs(ms) / size)} ${unit}s ${ms > 0 ? "ago" : "ahead"}` : "just now";
}

function showAges() {
  for (const element of document.querySelectorAll("[data-age]")) {
    const text = ` (${ageInWords(ageMs(element))})`;
    if (element.textContent !== text) element.textContent = text;
  }
  const saved = document.getElementById("saved");
  saved?.classList.toggle("warn", ageMs(saved.querySelector("[data-age]")) > OLD_MS);
}
