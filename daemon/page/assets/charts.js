"use strict";

// The palette of Okabe and Ito, which readers with a colour-vision deficiency can tell apart.
const BLUE = "#0072b2", RED = "#d55e00", GREEN = "#009e73", GREY = "#b4bec8";
const figures = JSON.parse(document.getElementById("figures")?.textContent ?? "null");

// plotly reads tags and templates in its labels, and a turbine's name is only text.
const plain = (text) => text.replace(/[&<>%]/g, (mark) => `&#${mark.charCodeAt(0)};`);

const roughYears = (years) => (years === null ? "unlimited" : `${Number(years.toPrecision(2))} y`);

function line(name, x, y, color, style = {}) {
  return { name, x, y, mode: x.length > 1 ? "lines" : "markers", line: { color, width: 2, ...style } };
}

function lifeLine(name, x, y, color, style) {
  return { ...line(name, x, y, color, style), text: y.map(roughYears), hovertemplate: "%{x|%Y-%m-%d}: %{text}" };
}

const share = (title) => ({ title: { text: title, standoff: 12 }, tickformat: "~%", hoverformat: ".3%" });
const dates = { type: "date", hoverformat: "%Y-%m-%d" };

// A line for each turbine: the three with the shortest lives in colour, the others in grey behind them.
function allTurbines(x, y) {
  const tracked = figures.ranked.filter(({ name }) => Object.hasOwn(figures.turbines, name));
  return tracked.map(({ name }, rank) => {
    const { past } = figures.turbines[name];
    const trace = line(plain(name), x(past), y(past), [RED, BLUE, GREEN][rank] ?? GREY, { width: rank < 3 ? 2 : 1 });
    return { ...trace, showlegend: rank < 3, legendrank: rank, hoverlabel: { namelength: -1 } };
  }).reverse();
}

function map() {
  const placed = figures.ranked.filter(({ latitude }) => latitude !== null);
  const [{ latitude: north, longitude: east }] = placed;
  const km = 111.2, kmEast = km * Math.cos((north * Math.PI) / 180);
  const fromEdge = (values) => values.map((value) => value - Math.min(...values));
  const trace = {
    x: fromEdge(placed.map(({ longitude }) => (((longitude - east + 540) % 360) - 180) * kmEast)),
    y: fromEdge(placed.map(({ latitude }) => latitude * km)),
    mode: placed.length > 60 ? "markers" : "markers+text",
    text: placed.map(({ name }) => plain(name)),
    customdata: placed.map(({ life }) => life),
    textposition: "top center",
    cliponaxis: false,
    hovertemplate: "%{text}: %{customdata}<extra></extra>",
    marker: {
      size: placed.length > 60 ? 9 : 18,
      symbol: placed.map(({ risk }) => (risk === null ? "x-thin" : "circle")),
      color: placed.map(({ risk }) => risk),
      colorscale: [[0, "#fde9c9"], [1, "#b23c00"]],
      line: { color: "#5b6875", width: 1 },
      colorbar: { thickness: 10, tickformat: "~%", outlinewidth: 0 },
    },
  };
  return [[trace], { title: { text: "km east" } }, { title: { text: "km north" }, scaleanchor: "x" }];
}

function band(draw, x, lower, upper) {
  const edge = (name, y) => ({ ...draw(name, x, y, BLUE, { width: 0 }), showlegend: false });
  return [edge("Lower end", lower), { ...edge("90 % range", upper), fill: "tonexty", fillcolor: "#0072b222", showlegend: true, legendrank: 2000 }];
}

function expected() {
  const { years, failures, lower, upper, fatigue } = figures.expected;
  const [low, high] = band(line, years, lower, upper);
  return [
    [low, { ...high, name: "90 % range of the any-cause rate" }, line("Any cause", years, failures, BLUE), line("Fatigue", years, fatigue, RED)],
    { title: { text: "Years from now" }, hoverformat: ".1f" },
    { title: { text: "Expected failures" }, hoverformat: ".2f", rangemode: "nonnegative" },
  ];
}

const heat = (signal) => ({ heat: { [signal]: { time, measured, normal } } }) => [
  [line("Measured", time, measured, RED, { width: 1.5 }), line("Normal for its load and weather", time, normal, BLUE, { width: 1.5 })],
  dates,
  { title: { text: "°C" }, hoverformat: ".1f" },
];

function life({ past }) {
  const lines = [lifeLine("Remaining life", past.time, past.life, BLUE), lifeLine("Miner's rule", past.time, past.miner, RED)];
  if (past.lower) lines.unshift(...band(lifeLine, past.time, past.lower, past.upper));
  // The first weeks' forecasts swing widely, and would flatten all that follows.
  const later = [past.life, past.miner].flatMap((years) => years.slice(years.length >> 2)).filter((years) => years !== null);
  const top = 1.25 * Math.max(...later, 0);
  return [lines, dates, { title: { text: "Years" }, ...(top ? { range: [0, top] } : { rangemode: "tozero" }) }];
}

// Each gives its traces, its x axis and its y axis.
const CHARTS = {
  reliability: () => [allTurbines((past) => past.time, (past) => past.reliability), dates, share("Reliability")],
  energy: () => [
    allTurbines((past) => past.energy, (past) => past.reliability.map((reliability) => 1 - reliability)),
    { title: { text: "Measured energy, GWh" }, hoverformat: ".2f" },
    { ...share("Failure probability"), rangemode: "nonnegative" },
  ],
  map,
  expected,
  oil: heat("oil"),
  bearing: heat("bearing"),
  forecast: ({ past, ahead }) => [
    [line("Tracked", past.time, past.reliability, BLUE), line("Forecast", ahead.time, ahead.reliability, BLUE, { dash: "dash" })],
    dates,
    share("Reliability"),
  ],
  life,
  static: ({ past }) => [
    [line("Tracked", past.time, past.reliability, BLUE), line("Static Weibull", past.time, past.static, RED)],
    dates,
    share("Reliability"),
  ],
};

function draw(element) {
  const rank = element.closest("[data-rank]")?.dataset.rank;
  const [traces, xaxis, yaxis] = CHARTS[element.dataset.chart](rank && figures.turbines[figures.ranked[rank].name]);
  const axis = { gridcolor: "#e9edf1", zeroline: false, automargin: true, fixedrange: true, ticklabelstandoff: 4 };
  const layout = {
    margin: { l: 10, r: 10, t: 10, b: 10 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#5b6875" },
    xaxis: { ...axis, ...xaxis },
    yaxis: { ...axis, ...yaxis },
    showlegend: traces.length > 1,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    hovermode: "closest",
    dragmode: false,
  };
  Plotly.newPlot(element, traces, layout, { displayModeBar: false, responsive: true });
}

function drawWhatShows() {
  for (const element of document.querySelectorAll("[data-chart]:empty")) {
    if (window.Plotly && !element.closest("details:not([open])")) draw(element);
  }
}

function openLinkedTurbine(hash) {
  const details = /^#turbine-\d+$/.test(hash) && document.querySelector(hash);
  if (details) details.open = true;
}

async function loadLibrary() {
  const packed = Uint8Array.from(atob(document.getElementById("library").textContent), (byte) => byte.charCodeAt(0));
  const code = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).blob();
  const script = document.createElement("script");
  script.src = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
  script.onload = drawWhatShows;
  document.head.append(script);
}

document.addEventListener("toggle", drawWhatShows, true);
document.addEventListener("click", (event) => openLinkedTurbine(event.target.hash));
openLinkedTurbine(location.hash);
if (figures) loadLibrary();
