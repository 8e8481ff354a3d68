// The pick as rows of the user's table, with its totals against the limits and subtotals, on the page and as CSV.

const table = plan.table;
const isAmount = (place) => table.summed.includes(place);
const tableSums = (items) =>
  table.headers.map((_, place) => (isAmount(place) ? exactSum(items.map((item) => table.rows[item][place])) : ""));
const tableFormats = table?.headers.map((name) => columns.find((column) => column.name === name) ?? {});
const isNumeric = table?.headers.map((_, place) => place !== table.label && table.rows.every((row) => /^[^\p{L}]*$/u.test(row[place])));

function labeled(label, cells) {
  return cells.map((cell, place) => (place === table.label ? label : cell));
}

/** The items of each text in the column that the reader chose. Letter case and spacing do not part a group. */
function groupsOf(items) {
  const groups = new Map();
  for (const item of state.grouping === null ? [] : items) {
    const text = table.rows[item][state.grouping], key = text.toLowerCase().replace(/\s+/g, " ");
    if (!groups.has(key)) groups.set(key, { label: `Subtotal: ${text || "(empty)"}`, items: [] });
    groups.get(key).items.push(item);
  }
  return [...groups.values()].sort((a, b) => a.label.localeCompare(b.label, "en", { numeric: true }));
}

function drawRows() {
  if (!table) return;
  const items = itemsOf(picked()), groups = groupsOf(items);
  const kind = (place) => (isNumeric[place] ? undefined : "words");
  const shown = (text, place) => (isAmount(place) ? amountOf(tableFormats[place], text) : text);
  const line = (cells, name) =>
    element("tr", { class: name }, ...cells.map((text, place) => element("td", { class: kind(place) }, shown(text, place))));
  const lines = (some) => some.map((item) => line(table.rows[item], "item"));
  const sums = (label, some, name) => line(labeled(`${label} (${counted(some.length, "item")})`, tableSums(some)), name);
  const body = groups.flatMap((group) => [...lines(group.items), sums(group.label, group.items, "subtotal")]);
  const heads = table.headers.map((name, place) => element("th", { scope: "col", class: kind(place) }, name));
  fillTable("pick-rows", heads, [...(groups.length ? body : lines(items)), sums("Total", items, "total")]);
}

function drawLimits() {
  const items = itemsOf(picked());
  const lines = demands.filter(({ isListed }) => isListed).map((demand) => {
    const cells = [amountOf(demand, sumOf(demand, items)), boundsOf(demand), amountOf(demand, roomOf(demand, items))];
    return element("tr", {}, element("th", { scope: "row" }, demand.name), ...cells.map((text) => element("td", {}, text)));
  });
  fillTable("pick-limits", ["Limit", "Total", "Allowed", "To spare"].map((text) => element("th", { scope: "col" }, text)), lines);
}

/** The header and the chosen rows. After an empty line come the sums, and after another the limits. */
function rowsAsCsv(row) {
  const items = itemsOf(row);
  const sums = [...groupsOf(items), { label: "Total", items }].map((group) => labeled(group.label, tableSums(group.items)));
  const limits = demands
    .filter(({ isListed }) => isListed)
    .map((demand) => [demand.name, sumOf(demand, items), demand.least ?? "", demand.most ?? "", roomOf(demand, items)]);
  const lines = [table.headers, ...items.map((item) => table.rows[item]), [], ...sums];
  if (limits.length) lines.push([], ["Limit", "Total", "At least", "At most", "To spare"], ...limits);
  const cell = (text) => (/^-\d+(\.\d+)?(e[+-]?\d+)?$/.test(text) ? text : csvCell(text));
  return lines.map((cells) => `${cells.map(cell).join(",")}\n`).join("");
}

function addGroupings() {
  const options = table.headers.map((name, place) => new Option(name || `Column ${place + 1}`, place));
  byId("grouping").append(new Option("nothing", ""), ...options.filter((_, place) => place !== table.label));
  byId("grouping").value = state.grouping ?? "";
  byId("grouping").onchange = ({ target }) => change(() => (state.grouping = target.value ? Number(target.value) : null));
}
