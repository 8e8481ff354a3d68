// Putting the page together, and drawing it again after each change.

const rangeDrawers = narrowable.map(addControls);

/** Do what the reader asked and show the outcome. The keyboard's focus and each list's place are kept. */
function change(action) {
  const focused = document.activeElement, region = focused?.closest("section, aside");
  const lists = () => [...document.querySelectorAll("[data-list]")];
  const places = new Map(lists().map((list) => [list.dataset.list, list.scrollTop]));
  action();
  draw();
  remember();
  for (const list of lists()) {
    if (places.get(list.dataset.list)) list.scrollTop = places.get(list.dataset.list);
  }
  if (region && (!focused.isConnected || focused.hidden)) {
    region.tabIndex = -1;
    (region.querySelector(`[data-key="${focused.dataset.key}"]`) ?? region).focus({ preventScroll: true });
  }
  if (chart.data) drawChartSoon(); // once Plotly has drawn it
}

function draw() {
  narrow();
  setText("left", `${formatted(state.left.length)} of ${counted(everyRow.length, "choice")} left`);
  byId("reset").setAttribute("aria-disabled", !state.pins.size && !columns.some(isBounded));
  for (const drawPart of [...rangeDrawers, drawShortList, drawItems, drawForcing, drawPick, drawChoices]) drawPart();
  for (const drawPart of [drawChanges, drawLimits, drawRows]) drawPart();
}

function startOver() {
  state.pins.clear();
  for (const column of columns) Object.assign(column, { low: -Infinity, high: Infinity }).excluded.clear();
}

function download() {
  const href = URL.createObjectURL(new Blob([(table ? rowsAsCsv : asCsv)(picked())], { type: "text/csv;charset=utf-8" }));
  element("a", { href, download: `${data.stem}-choice-${numberOf(picked())}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function introduction() {
  if (!data.found) return "No evaluation both succeeded and kept every limit.";
  if (!several) return hasItems ? "This set of items keeps every limit and rule." : "No other evaluation beats this one.";
  const kind = hasItems ? "a set of items that keeps every limit and rule" : "a feasible setting of the variables";
  return (
    `Each choice is ${kind}. None beats another on every objective: ` +
    "to gain on one, you give up some of another. Pick from the short list, or narrow down to what suits you."
  );
}

/** The words of the summary, which speak of front.csv. */
function stateProof() {
  const quality = data.facts.find(([label]) => label === "quality")?.[1];
  if (!quality) return;
  const isProved = !quality.startsWith("not proved") && quality.includes("the exact front");
  const proved = isWhole ? quality.replace(/^t/, "T") : "The choices here are part of the exact front, so nothing beats any of them";
  const text = isProved ? proved : quality.replace(/^not proved: (.)/, (_, first) => first.toUpperCase());
  byId("proof").append(element("b", {}, isProved ? "Proved. " : "Not proved. "), `${text}.`);
  Object.assign(byId("proof"), { hidden: false, className: isProved ? "notice proved" : "notice" });
}

function introduce() {
  stateProof();
  document.title = (data.title && `${data.title}: `) + counted(data.found, "choice");
  setText("title", document.title);
  setText("intro", introduction());
  byId("sample").hidden = data.found === everyRow.length;
  setText(
    "sample",
    `This page holds a sample of ${formatted(everyRow.length)} of the ${formatted(data.found)} choices, with the best ` +
      "of each objective among them. Counts and lists speak of the sample only. All choices are in front.csv.",
  );
  byId("facts").append(...data.facts.flatMap(([label, text]) => [element("dt", {}, label), element("dd", {}, text)]));
  byId("about").hidden = byId("to-about").hidden = !data.facts.length;
  document.querySelector("main").classList.toggle("single", !several);
  for (const part of document.querySelectorAll("[data-several]")) part.hidden = !several;
  for (const part of document.querySelectorAll("[data-items]")) part.hidden ||= !hasItems;
  byId("short").hidden &&= !today;
  byId("table").hidden = !table;
  byId("pick").hidden = document.querySelector("footer").hidden = !data.found;
}

byId("reset").onclick = () => change(startOver);
byId("uncompare").onclick = () => change(() => (state.compared = null));
byId("previous").onclick = () => change(() => turnPage(-1));
byId("next").onclick = () => change(() => turnPage(1));
byId("find").oninput = drawItems;
byId("download").onclick = download;
byId("print").onclick = () => print();
recall();
introduce();
if (table) addGroupings();
if (data.found) draw();
if (several) addEventListener("load", addChart);
