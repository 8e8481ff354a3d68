// Parallel coordinates, for four or more objectives. They are plain SVG, since Plotly's need a graphics card.

const MOST_LINES = 250, MOST_GRAY_LINES = 100, LEAST_AXIS_GAP = 64;

function shape(tag, attributes, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function evenly(rows, most) {
  const count = Math.min(rows.length, most);
  return Array.from({ length: count }, (_, place) => rows[Math.floor((place * rows.length) / count)]);
}

function drawParallel() {
  if (objectives.length < 4) return;
  byId("parallel").hidden = false;
  const gap = Math.max(byId("parallel").clientWidth / objectives.length, LEAST_AXIS_GAP), top = 44, bottom = 290;
  const ends = objectives.map((column) => withToday(column, [column.least, column.most]));
  const x = (axis) => gap * (axis + 0.5);
  const y = (axis, value) => bottom - (bottom - top) * share(value, objectives[axis].sign, ...ends[axis]);
  const line = (valueOf, kind, title, more) => {
    const points = objectives.map((column, axis) => `${x(axis)},${y(axis, valueOf(column))}`).join(" ");
    return shape("polyline", { points, class: kind, ...more }, shape("title", {}, title));
  };
  const choice = (kind) => (row) => line(({ values }) => values[row], kind, nameOf(row), { click: () => change(() => pick(row)) });
  const axes = objectives.flatMap((column, axis) => {
    const [worst, best] = column.sign > 0 ? ends[axis] : [...ends[axis]].reverse();
    const letters = [...column.name], most = Math.floor(gap / 7.5);
    const name = letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : column.name;
    return [
      shape("line", { x1: x(axis), x2: x(axis), y1: top, y2: bottom }),
      shape("text", { x: x(axis), y: 16, class: "name" }, name, shape("title", {}, column.name)),
      shape("text", { x: x(axis), y: top - 8 }, amountOf(column, best)),
      shape("text", { x: x(axis), y: bottom + 18 }, amountOf(column, worst)),
    ];
  });
  const lines = [
    ...evenly(rowsWhere(everyRow, false), MOST_GRAY_LINES).map(choice("out")),
    ...evenly(state.left, MOST_LINES).map(choice("left")),
    ...(today ? [line((column) => Number(todayOf(column)), "today", "Today's plan")] : []),
    ...(compared() === null ? [] : [choice("compared")(compared())]),
    choice("picked")(picked()),
  ];
  const some = state.left.length > MOST_LINES ? ` ${MOST_LINES} of those left are drawn.` : "";
  setText("lines-hint", `Each line is a choice, and the best values are at the top. Your pick is orange${today ? ", and today's plan is dashed" : ""}.${some}`);
  byId("lines").replaceChildren(shape("svg", { width: Math.floor(gap * objectives.length), height: bottom + 26 }, ...lines, ...axes));
}
