// The charts. Each is an element whose data-chart names an entry of CHARTS. A null in the numbers breaks a line.

let figures = null;

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

// plotly reads tags and templates in its labels, and a turbine's name is only text.
const plain = (text) => text.replace(/[&<>%]/g, (mark) => `&#${mark.charCodeAt(0)};`);

const rough = (number, unit) => `${Number(number.toPrecision(2))} ${unit}`;

// A point that has no neighbour gets a marker, since no line would show it.
function line(name, x, y, hue, style = {}) {
  const alone = (at) => (y[at - 1] ?? null) === null && (y[at + 1] ?? null) === null;
  const marker = { size: y.map((_, at) => (alone(at) && style.width !== 0 ? 4 : 0)), opacity: 1, line: { width: 0 } };
  const mode = y.some((value, at) => value !== null && alone(at)) ? "lines+markers" : "lines";
  return { name, x, y, mode, marker, line: { color: colour(hue), width: 2, ...style } };
}

// A shaded range, as one outline for each stretch in which both its ends are known.
function band(name, x, lower, upper) {
  const stretches = [[]];
  x.forEach((_, at) => (lower[at] === null || upper[at] === null ? stretches.push([]) : stretches.at(-1).push(at)));
  const outline = (there, back) => stretches.flatMap((ats) => [...ats.map((at) => there[at]), ...ats.map((at) => back[at]).reverse(), null]);
  return {
    name, x: outline(x, x), y: outline(lower, upper), mode: "none", fill: "toself", fillcolor: `${colour("blue")}2b`,
    hoverinfo: "skip", legendrank: 2000,
  };
}

const titled = (text) => ({ title: { text, standoff: 10 } });
const share = (title) => ({ ...titled(title), tickformat: "~%" });
const DATES = { type: "date" };
const DAY = "%{x|%Y-%m-%d}";

// The table's first three turbines in colour, and the others in grey behind them, as one trace, which is faster to draw.
function allTurbines(x, y) {
  const tracked = figures.ranked.map(({ name }) => name).filter((name) => Object.hasOwn(figures.turbines, name));
  const lines = (names, hue, width) => {
    const joined = (column) => names.flatMap((name) => [...column(figures.turbines[name].past, name), null]);
    const text = joined((past, name) => past.time.map(() => plain(name)));
    return { ...line(plain(names[0]), joined(x), joined(y), hue, { width }), text };
  };
  const first = tracked.slice(0, 3).map((name, rank) => ({ ...lines([name], ["red", "blue", "green"][rank], 2), legendrank: rank }));
  const others = tracked.length > 3 ? [{ ...lines(tracked.slice(3), "grey", 1), name: "Others" }] : [];
  return [...others, ...first.reverse()];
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
    customdata: placed.map(({ label }) => label.map(plain).join("<br>")),
    textposition: "top center",
    cliponaxis: false,
    hovertemplate: "%{text}<br>%{customdata}<extra></extra>",
    marker: {
      size: placed.length > 60 ? 9 : 18,
      symbol: placed.map(({ risk, acute }) => (acute ? "diamond" : risk === null ? "x-thin" : "circle")),
      color: placed.map(({ risk }) => risk),
      colorscale: [[0, "#fde9c9"], [1, "#b23c00"]],
      line: { color: colour("soft"), width: 1 },
      colorbar: { thickness: 10, tickformat: "~%", outlinewidth: 0 },
    },
  };
  return { traces: [trace], xaxis: titled("km east"), yaxis: { ...titled("km north"), scaleanchor: "x" } };
}

function expected() {
  const { time, failures, p10, p90, fatigue } = figures.expected;
  return {
    traces: [band("80 % range", time, p10, p90), line("Any cause", time, failures, "blue"), line("Fatigue", time, fatigue, "red")],
    hover: `%{y:.2f} failures by ${DAY}`,
    yaxis: { ...titled("Expected failures"), rangemode: "nonnegative" },
  };
}

// An upright line at a day, with its label on one side.
const mark = (text, day, side) => ({
  type: "line", x0: day, x1: day, yref: "paper", y0: 0, y1: 1, line: { color: colour("soft"), width: 1, dash: "dot" },
  label: { text, textposition: "end", textangle: 0, xanchor: side, yanchor: "top" },
});

const heat = (signal) => ({ heat: { [signal]: { time, measured, normal, onset, alarm } } }) => ({
  traces: [line("Measured", time, measured, "red", { width: 1.5 }), line("Normal for its load and weather", time, normal, "blue", { width: 1.5 })],
  hover: `${DAY}: %{y:.1f} °C`,
  yaxis: titled("°C"),
  shapes: [onset && mark("Onset", onset, "right"), alarm && mark("Alarm", alarm, "left")].filter(Boolean),
});

function lives(traces, time, ...columns) {
  // The first weeks' forecasts swing widely, and would flatten all that follows.
  const later = columns.flatMap((years) => years.slice(time.length >> 2)).filter((years) => years !== null);
  const top = 1.25 * Math.max(...later, 0);
  return { traces, hover: `${DAY}: %{text}`, yaxis: { ...titled("Years"), ...(top ? { range: [0, top] } : { rangemode: "tozero" }) } };
}

const lifeLine = (name, time, years, hue) => ({ ...line(name, time, years, hue), text: years.map((value) => value && rough(value, "years")) });

function torque({ torque: { edges_knm: edges, hours, damage } }) {
  const bars = (name, values, hue, words) => {
    const total = values.reduce((sum, value) => sum + value, 0) || 1;
    return {
      name, type: "bar", x: values.map((_, at) => (edges[at] + edges[at + 1]) / 2), y: values.map((value) => value / total),
      customdata: values.map((value, at) => `${Math.round(edges[at])} to ${Math.round(edges[at + 1])} kNm: ${words(value)}`),
      marker: { color: colour(hue) },
    };
  };
  return {
    traces: [
      bars("Hours", hours, "blue", (value) => `${value.toFixed(1)} h`),
      bars("Damage", damage, "red", (value) => rough(100 * value, "% of L10")),
    ],
    hover: "%{customdata}, or %{y:.1%} of all",
    xaxis: titled("Rotor torque, kNm"),
    yaxis: share("Share"),
  };
}

const reliabilities = (traces) => ({ traces, hover: `${DAY}: %{y:.3%}`, yaxis: share("Reliability") });

// Each gives its traces, their hover label, and its part of plotly's layout. The x axis has dates unless it is given.
const CHARTS = {
  reliability: () => ({
    ...reliabilities(allTurbines((past) => past.time, (past) => past.reliability)),
    hover: `%{text}, ${DAY}: %{y:.3%}<extra></extra>`,
  }),
  energy: () => ({
    traces: allTurbines((past) => past.energy, (past) => past.reliability.map((value) => (value === null ? null : 1 - value))),
    hover: "%{text}: %{y:.3%} after %{x:.2f} GWh<extra></extra>",
    xaxis: titled("Measured energy, GWh"),
    yaxis: { ...share("Failure probability"), rangemode: "nonnegative" },
  }),
  map,
  expected,
  torque,
  oil: heat("oil"),
  bearing: heat("bearing"),
  forecast: ({ past, ahead }) => reliabilities([line("Tracked", past.time, past.reliability, "blue"), line("Forecast", ahead.time, ahead.reliability, "blue", { dash: "dash" })]),
  life: ({ past: { time, life, lower, upper } }) => lives([band("90 % range", time, lower, upper), lifeLine("Remaining life", time, life, "blue")], time, life, upper),
  miner: ({ past: { time, life, miner } }) => lives([lifeLine("Remaining life", time, life, "blue"), lifeLine("Miner's rule", time, miner, "red")], time, life, miner),
  static: ({ past }) => reliabilities([line("Tracked", past.time, past.reliability, "blue"), line("Static Weibull", past.time, past.static, "red")]),
};

function draw(element) {
  const turbine = element.closest("[data-turbine]")?.dataset.turbine;
  const { traces, hover, xaxis = DATES, yaxis, shapes } = CHARTS[element.dataset.chart](figures.turbines[turbine]);
  const axis = { gridcolor: colour("line"), zeroline: false, automargin: true, fixedrange: true, ticklabelstandoff: 4 };
  const onPaper = document.documentElement.classList.contains("printing");
  const layout = {
    width: element.clientWidth,
    height: element.clientHeight,
    margin: { l: 10, r: 10, t: 10, b: 10 },
    font: { family: getComputedStyle(document.body).fontFamily, size: onPaper ? 9 : 12, color: colour("soft") },
    paper_bgcolor: colour("paper"),
    plot_bgcolor: colour("paper"),
    xaxis: { ...axis, ...xaxis },
    yaxis: { ...axis, ...yaxis },
    shapes,
    showlegend: traces.length > 1,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    hovermode: "closest",
    hoverlabel: { namelength: -1 },
    dragmode: false,
  };
  const labelled = traces.map((trace) => (trace.hoverinfo ? trace : { hovertemplate: hover, ...trace }));
  Plotly.newPlot(element, labelled, layout, { displayModeBar: false });
}

function drawWhatShows() {
  for (const element of document.querySelectorAll("[data-chart]:empty")) {
    if (window.Plotly && !element.closest("details:not([open])")) draw(element);
  }
}

// plotly keeps hold of a chart until it is purged.
function clearCharts() {
  for (const element of document.querySelectorAll("[data-chart]:not(:empty)")) {
    Plotly.purge(element);
    element.replaceChildren();
  }
}

function redrawCharts() {
  clearCharts();
  figures = JSON.parse(document.getElementById("figures")?.textContent ?? "null");
  drawWhatShows();
}

async function loadLibrary() {
  const packed = Uint8Array.from(atob(document.getElementById("library").textContent), (byte) => byte.charCodeAt(0));
  if (!packed.length) return;
  const code = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).blob();
  const script = document.createElement("script");
  script.src = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
  script.onload = redrawCharts;
  document.head.append(script);
}
