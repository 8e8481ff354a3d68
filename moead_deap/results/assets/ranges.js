// For each column, a histogram to drag on and two fields that do the same by keyboard; or a box for each category.

const BINS = 40;
const GRIP = 10; // pixels from a handle within which a drag moves it

/** Set one bound, rounded to a whole step. At the column's end, there is no bound. */
function setBound(column, side, value) {
  const rounded = Number(column.log ? value.toPrecision(2) : (Math.round(value / column.step) * column.step).toPrecision(15));
  const within = Math.min(Math.max(rounded, column.least), column.most);
  if (side === "low") column.low = Math.min(value, rounded) <= column.least ? -Infinity : within;
  else column.high = Math.max(value, rounded) >= column.most ? Infinity : within;
}

const boundOf = (column, side) => Math.min(Math.max(column[side], column.least), column.most);
const scaled = (column, value) => (column.log ? Math.log10(value) : value);
const placeOf = (column, value) => share(scaled(column, value), 1, scaled(column, column.least), scaled(column, column.most));
const valueOf = ({ log, least, most }, place) => (log ? least * (most / least) ** place : least + place * (most - least));

/** Add a column's controls to the page, and return the function that brings them up to date. */
function addControls(column, place) {
  const title = { variable: "Variables", output: "Further outputs" }[column.role];
  if (title && narrowable[place - 1].role !== column.role) byId("ranges").append(element("h3", {}, title));
  return column.categories ? addCategories(column) : addRange(column);
}

function addCategories({ name, categories, values, excluded }) {
  const lines = categories.map(([label], code) => {
    const toggle = () => change(() => excluded.delete(code) || excluded.add(code));
    const box = element("input", { type: "checkbox", "aria-label": `${name}: ${label}`, change: toggle });
    return element("label", { class: "category" }, box, element("span", {}, label || "(empty)"), element("small", {}));
  });
  byId("ranges").append(element("fieldset", {}, element("legend", {}, name), ...lines));
  return () => {
    const counts = new Uint32Array(categories.length);
    for (const row of state.left) counts[values[row]]++;
    lines.forEach((line, code) => {
      line.firstChild.checked = !excluded.has(code);
      line.lastChild.textContent = formatted(counts[code]);
    });
  };
}

function addRange(column) {
  const bins = Uint8Array.from(column.values, (value) => Math.min(placeOf(column, value) * BINS, BINS - 1));
  const histogram = (rows) => {
    const counts = new Uint32Array(BINS);
    for (let i = 0; i < rows.length; i++) counts[bins[rows[i]]]++;
    return [...counts];
  };
  const tallest = Math.max(...histogram(everyRow));
  const outline = (rows) =>
    histogram(rows).map((count, bin) => (count ? `M${bin} 1v${-Math.max(count / tallest, 0.06)}h.85V1z` : "")).join("");

  const strip = element("div", { class: "strip", "aria-hidden": true });
  strip.innerHTML = `<svg viewBox="0 0 ${BINS} 1" preserveAspectRatio="none">
    <path class="all" d="${outline(everyRow)}"/><path class="left"/></svg><div class="window"></div>`;
  followDrags(strip, column);
  const fields = { low: boundField(column, "low"), high: boundField(column, "high") };
  const labels = [element("label", {}, "at least", fields.low), element("label", {}, "at most", fields.high)];
  const legend = element("legend", {}, `${column.name} `, element("small", {}, column.log ? "log scale" : meaningOf(column)));
  byId("ranges").append(element("fieldset", {}, legend, strip, element("div", { class: "bounds" }, ...labels)));
  strip.hidden = column.least === column.most;

  return () => {
    strip.querySelector(".left").setAttribute("d", outline(state.left));
    const [from, to] = ["low", "high"].map((side) => 100 * placeOf(column, boundOf(column, side)));
    strip.querySelector(".window").style.cssText = `left: ${from}%; right: ${100 - to}%`;
    for (const [side, field] of Object.entries(fields)) {
      // What is being typed stays as it is: "1.0" may become "1.05".
      if (typedBound(field, side) !== column[side]) field.value = Number.isFinite(column[side]) ? column[side] : "";
    }
  };
}

function typedBound(field, side) {
  return field.value === "" ? (side === "low" ? -Infinity : Infinity) : field.valueAsNumber;
}

function boundField(column, side) {
  const end = side === "low" ? column.least : column.most;
  const field = element("input", {
    type: "number",
    step: "any",
    placeholder: amountOf(column, end).replaceAll(",", ""),
    "aria-label": `${column.name} ${side === "low" ? "at least" : "at most"}`,
    input: () => change(() => (column[side] = typedBound(field, side))),
    keydown: (event) => {
      const steps = { ArrowUp: 1, ArrowDown: -1, PageUp: 10, PageDown: -10 }[event.key];
      if (!steps) return;
      event.preventDefault();
      const from = boundOf(column, side);
      change(() => setBound(column, side, column.log ? from * 1.25 ** steps : from + steps * column.step));
    },
  });
  return field;
}

/** A drag from a handle moves it, a drag from elsewhere marks a new range, and a click fetches the nearer handle. */
function followDrags(strip, column) {
  strip.addEventListener("pointerdown", (start) => {
    if (start.button) return;
    const { left, width } = strip.getBoundingClientRect();
    const valueAt = (event) => valueOf(column, (event.clientX - left) / width);
    const distance = (side) => Math.abs(left + width * placeOf(column, boundOf(column, side)) - start.clientX);
    const [near, far] = distance("low") <= distance("high") ? ["low", "high"] : ["high", "low"];
    const other = column[far], onHandle = distance(near) <= GRIP;
    const span = (event, keepsOther) =>
      change(() => {
        const anchor = keepsOther ? other : valueAt(start);
        const [low, high] = [anchor, valueAt(event)].sort((a, b) => a - b);
        setBound(column, "low", low);
        setBound(column, "high", high);
        if (keepsOther) column[low === other ? "low" : "high"] = other; // not rounded, as it may have been typed
      });
    let moved = false;
    strip.setPointerCapture(start.pointerId);
    strip.onpointermove = (event) => {
      moved ||= Math.abs(event.clientX - start.clientX) > 2;
      if (moved) span(event, onHandle);
    };
    strip.onpointerup = (event) => void (moved || span(event, true));
    strip.onlostpointercapture = () => (strip.onpointermove = strip.onpointerup = null);
  });
}
