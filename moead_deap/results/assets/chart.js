// The choices as dots, drawn by Plotly. It draws SVG, which needs no graphics card but is slow beyond 1,000 dots.

const MOST_DOTS = 800, MOST_GRAY_DOTS = 300;
const chart = byId("chart");
const chosenColumn = (id) => columns[byId(id).value];
const scaledExtent = (column, rows) => extent(column.values, rows).map((end) => scaled(column, end));
let chartTimer;

/** An axis also has room for today's plan. */
const withToday = (column, ends) => (today ? extent([...ends, Number(todayOf(column))], [0, 1, 2]) : ends);

/** Plotly reads tags and entities in any text. */
function forPlotly(text) {
  const letters = [...text];
  const short = letters.length > 44 ? `${letters.slice(0, 20).join("")}...${letters.slice(-20).join("")}` : text;
  return short.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** At most `most` rows that cover the same area: one from each cell of the finest grid that allows it. */
function spread(rows, across, up, most) {
  if (rows.length <= most) return [...rows];
  const [left, right] = scaledExtent(across, rows), [bottom, top] = scaledExtent(up, rows);
  const place = (column, row, ...ends) => share(scaled(column, column.values[row]), 1, ...ends);
  let kept = [];
  for (let size = 16; size < 600; size = Math.ceil(size * 1.25)) {
    const taken = new Uint8Array((size + 1) ** 2), found = [];
    for (let i = 0; i < rows.length && found.length <= most; i++) {
      const x = Math.floor(size * place(across, rows[i], left, right));
      const cell = x * (size + 1) + Math.floor(size * place(up, rows[i], bottom, top));
      if (!taken[cell]) found.push(rows[i]);
      taken[cell] = 1;
    }
    if (found.length > most) break;
    kept = found;
  }
  return kept;
}

function ticksOf({ categories, least, most, log }) {
  const isTiny = !hasItems && (log || Math.max(-least, most) < 0.01); // "e" keeps Plotly from writing 1e-6 as 1µ
  if (!categories) return { exponentformat: isTiny ? "e" : "B" };
  return { tickvals: [...categories.keys()], ticktext: categories.map(([label]) => forPlotly(label)) };
}

function axisOf(column, rows) {
  const [least, most] = withToday(column, scaledExtent(column, rows));
  const margin = 0.06 * (most - least || Math.abs(most) || 1);
  const meaning = meaningOf(column);
  return {
    title: { text: forPlotly(column.name) + (meaning && ` (${meaning})`), standoff: 10 },
    range: [least - margin, most + margin],
    type: column.log ? "log" : "linear",
    ...ticksOf(column),
    automargin: true,
    zeroline: false,
    gridcolor: "#edf0f4",
    separatethousands: true,
  };
}

function drawChart() {
  drawParallel();
  const [across, up, color] = ["across", "up", "color"].map(chosenColumn);
  const zoomed = byId("zoom").checked && state.left.length > 0;
  const dots = (rows, marker, more = {}) => ({
    type: "scatter",
    mode: "markers",
    x: rows.map((row) => across.values[row]),
    y: rows.map((row) => up.values[row]),
    customdata: rows,
    hoverinfo: "none",
    selectedpoints: null,
    marker,
    ...more,
  });
  const ring = (row, tone, label) =>
    dots(
      row === null ? [] : [row],
      { size: 17, symbol: "circle-open", color: tone, line: { width: 3 } },
      { name: `${label}: ${row === null ? "" : nameOf(row)}`, showlegend: true },
    );
  const shown = spread(state.left, across, up, MOST_DOTS);
  const gray = zoomed ? [] : spread(rowsWhere(everyRow, false), across, up, MOST_GRAY_DOTS);
  const size = shown.length > 200 ? 7 : 10;
  const colors = color && {
    color: shown.map((row) => color.values[row]),
    colorscale: [[0, "#b5dfa5"], [0.5, "#2f9fbd"], [1, "#182a70"]],
    reversescale: color.sign < 0,
    ...(zoomed ? {} : { cmin: color.least, cmax: color.most }),
    colorbar: { title: { text: forPlotly(color.name), side: "right" }, thickness: 10, outlinewidth: 0, ...ticksOf(color) },
  };
  const traces = [
    dots(gray, { size: 6, color: "#d3d9e0" }, { hoverinfo: "skip", showlegend: false }),
    dots(shown, { size, color: "#3f86c9", ...colors }, { showlegend: false }),
    ring(compared(), "#7b3294", "Compared"),
    ring(picked(), "#d9560b", "Your pick"),
  ];
  if (today) {
    const place = { x: [Number(todayOf(across))], y: [Number(todayOf(up))], hoverinfo: "skip", showlegend: true };
    const name = todayBreaks.length ? "Today's plan (breaks a rule)" : "Today's plan";
    traces.push(dots([], { size: 13, symbol: "diamond", color: "#1c2733" }, { ...place, name }));
  }
  const layout = {
    xaxis: axisOf(across, zoomed ? state.left : everyRow),
    yaxis: axisOf(up, zoomed ? state.left : everyRow),
    font: { family: getComputedStyle(chart).fontFamily, color: "#1c2733" },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    margin: { l: 60, r: 10, t: 30, b: 45 },
    dragmode: "select",
    selectdirection: "d",
    selections: [],
    hovermode: "closest",
  };
  const overlap = `The chart draws ${formatted(shown.length)} of the ${formatted(state.left.length)} that are left.`;
  setText("drawn", shown.length < state.left.length ? overlap : "");
  byId("tip").hidden = true;
  chart.setAttribute("aria-busy", false);
  return Plotly.react(chart, traces, layout, { displayModeBar: false, responsive: true, doubleClick: false });
}

/** The chart waits for a pause, so that it never holds up a drag. */
function drawChartSoon() {
  chart.setAttribute("aria-busy", true);
  clearTimeout(chartTimer);
  chartTimer = setTimeout(drawChart, 100);
}

function showTip({ points: [{ customdata: row }], event }) {
  const lines = listedColumns.map((column) => `${column.name}: ${cellOf(column, row)}`);
  const tip = Object.assign(byId("tip"), { hidden: false, textContent: [nameOf(row), ...lines].join("\n") });
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 10)}px`;
}

function narrowToBox(range) {
  for (const [column, ends] of [[chosenColumn("across"), range.x], [chosenColumn("up"), range.y]]) {
    if (column.categories) {
      const isOutside = (code) => code < Math.min(...ends) || code > Math.max(...ends);
      for (const code of [...column.categories.keys()].filter(isOutside)) column.excluded.add(code);
      continue;
    }
    if (Math.min(...ends) > column.low) setBound(column, "low", Math.min(...ends));
    if (Math.max(...ends) < column.high) setBound(column, "high", Math.max(...ends));
  }
}

async function addChart() {
  const options = () => narrowable.map((column) => new Option(column.name, column.index));
  byId("across").append(...options());
  byId("up").append(...options());
  byId("color").append(new Option("none", "none"), ...options());
  byId("up").value = Math.min(1, columns.length - 1);
  byId("color").value = objectives.length > 2 ? 2 : "none";
  for (const id of ["across", "up", "color", "zoom"]) byId(id).addEventListener("change", drawChart);
  addEventListener("resize", drawParallel);
  await drawChart();
  chart.on("plotly_hover", showTip);
  chart.on("plotly_unhover", () => (byId("tip").hidden = true));
  chart.on("plotly_click", ({ points }) => change(() => pick(points[0].customdata)));
  chart.on("plotly_selected", (box) => box?.range && change(() => narrowToBox(box.range)));
}
