// The choices, and which of them the reader's ranges and pins leave. A row is a choice's index on this page.
// The scripts of this folder are joined into one, in the order that page.py gives.

const data = JSON.parse(document.getElementById("data").textContent);
const everyRow = Uint32Array.from(data.rows.keys());
const several = everyRow.length > 1;
const words = Math.ceil(everyRow.length / 32);

const hasItems = data.items.length > 0;
const ROLES = ["total", "variable", "output"];
const MOST_CATEGORIES = 100, MOST_LISTED = 9;

const fileColumns = data.columns.map(readColumn);
const columns = ROLES.flatMap((role) => fileColumns.filter((column) => column.role === role));
columns.forEach((column, index) => (column.index = index));
const listedColumns = columns.filter(({ role, index }) => role === "total" || (role === "variable" && index < MOST_LISTED));
const narrowable = columns.filter(({ role, categories }) => {
  if (!categories) return true;
  const isGrouping = categories.length > 1 && categories.length <= everyRow.length / 2;
  return categories.length <= MOST_CATEGORIES && (role !== "output" || isGrouping);
});
const objectives = columns.filter((column) => column.sign);
const holders = readGenes();
const isInNone = holders.map((bits) => !bits.some(Boolean));
const isWhole = data.found === everyRow.length && !data.plan?.isShortList;

const state = {
  pins: new Map(), // from an item to whether it must be in
  left: everyRow,
  mask: new Uint32Array(words), // the same rows as bits
  shortList: [],
  pick: null, // until the reader picks, the balanced choice stands in
  balanced: 0,
  compared: null,
  grouping: null, // the column of the user's table by which the pick has subtotals
};

const picked = () => state.pick ?? state.balanced;
const compared = () => (state.compared === picked() ? null : state.compared);
const hasBit = (bits, row) => ((bits[row >> 5] >>> (row & 31)) & 1) === 1;
const isLeft = (row) => hasBit(state.mask, row);
const isForced = (item) => isInNone[item] && state.pins.get(item); // such a pin asks for a cost, and filters nothing
const itemsOf = (row) => [...holders.keys()].filter((item) => hasBit(holders[item], row));

/** The values of a column with categories are their places. A variable that crowds near zero gets a log scale. */
function readColumn(column) {
  const cells = column.cells.split(" ");
  const values = Float64Array.from(cells, Number);
  const [least, most] = extent(values, everyRow);
  const finest = values.every(Number.isInteger) ? 1 : 0;
  const step = Math.max(10 ** Math.floor(Math.log10((most - least || 1) / 50)), finest); // of a drag or an arrow key
  const isWide = column.role === "variable" && least > 0 && most > 100 * least;
  const log = isWide && values.filter((value) => value < most / 5).length > values.length / 2;
  // A sum of a table's amounts keeps a few decimals. Of other numbers, four digits beyond those that all share tell them apart.
  const decimals = decimalsOf(cells);
  const shared = Math.floor(Math.log10(Math.max(-least, most) / (most - least || Infinity) || 1));
  const digits = hasItems && decimals <= 4 ? null : Math.min(4 + Math.max(shared, 0), 17);
  return { ...column, cells, values, least, most, step, log, digits, decimals, low: -Infinity, high: Infinity, excluded: new Set() };
}

/** For each item, the rows that have it, as bits. So one operation counts it in 32 choices. */
function readGenes() {
  const bytes = atob(document.getElementById("genes").textContent);
  const width = Math.ceil(data.items.length / 8);
  const bits = new Uint32Array(data.items.length * words);
  for (let row = 0; row < everyRow.length; row++) {
    for (let place = 0; place < width; place++) {
      for (let byte = bytes.charCodeAt(row * width + place); byte; byte &= byte - 1) {
        const item = place * 8 + Math.clz32(byte & -byte) - 24;
        bits[item * words + (row >> 5)] |= 1 << (row & 31);
      }
    }
  }
  return data.items.map((_, item) => bits.subarray(item * words, (item + 1) * words));
}

function decimalsOf(texts) {
  return texts.reduce((most, text) => Math.max(most, text.split(".")[1]?.length ?? 0), 0);
}

function extent(values, rows) {
  let least = Infinity, most = -Infinity;
  for (let i = 0; i < rows.length; i++) {
    least = Math.min(least, values[rows[i]]);
    most = Math.max(most, values[rows[i]]);
  }
  return [least, most];
}

/** How far a value lies on the way from the worst to the best, from 0 to 1. */
function share(value, sign, least, most) {
  return least === most ? 1 : (sign > 0 ? value - least : most - value) / (most - least);
}

/** Bring `state` up to date with the ranges and pins. */
function narrow() {
  const mask = state.mask.fill(-1);
  for (const [item, wanted] of state.pins) {
    if (!isForced(item)) holders[item].forEach((word, i) => (mask[i] &= wanted ? word : ~word));
  }
  if (everyRow.length % 32) mask[words - 1] &= ~(-1 << (everyRow.length % 32));
  for (const { values, low, high, excluded } of columns.filter(isBounded)) {
    for (let row = 0; row < values.length; row++) {
      const isOut = values[row] < low || values[row] > high || (excluded.size && excluded.has(values[row]));
      if (isOut) mask[row >> 5] &= ~(1 << (row & 31));
    }
  }
  state.left = rowsWhere(everyRow, true);
  for (const column of objectives) column.span = extent(column.values, state.left.length ? state.left : everyRow);
  state.shortList = state.left.length ? shortList(withItems(state.left)) : [];
  state.balanced = state.shortList[0]?.row ?? state.balanced;
}

/** Those of the rows that are left, or those that are not. A typed array's own `filter` is many times slower. */
function rowsWhere(rows, left) {
  const found = new Uint32Array(rows.length);
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    if (isLeft(rows[i]) === left) found[count++] = rows[i];
  }
  return found.subarray(0, count);
}

function isBounded(column) {
  return column.low > -Infinity || column.high < Infinity || column.excluded.size > 0;
}

/** Without the empty portfolio, unless nothing else is left. */
function withItems(rows) {
  const empty = data.plan?.empty ?? [];
  const others = empty.length ? rows.filter((row) => !empty.includes(row)) : rows;
  return others.length ? others : rows;
}

/** The choice whose weakest share is largest, the knee, and the best of each objective. The sum of shares breaks ties. */
function shortList(rows) {
  const weakest = new Float64Array(rows.length).fill(1), sums = new Float64Array(rows.length);
  const shares = objectives.map(({ values, sign, span: [least, most] }) => {
    const own = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) {
      own[i] = share(values[rows[i]], sign, least, most);
      weakest[i] = Math.min(weakest[i], own[i]);
      sums[i] += own[i];
    }
    return own;
  });
  const bestBy = (scores) => {
    let best = 0;
    for (let i = 1; i < rows.length; i++) {
      if (scores[i] > scores[best] || (scores[i] === scores[best] && sums[i] > sums[best])) best = i;
    }
    return best;
  };
  const balanced = bestBy(weakest), knee = bestBy(sums), ends = shares.map(bestBy);
  const hasKnee = ends.every((end) => sums[knee] > sums[end] * (1 + 1e-9));
  const isBoth = hasKnee && knee === balanced, scope = rows.length < state.left.length ? ", short of choosing nothing" : "";
  const bulge = "where the trade-off bends most, so that a gain on one objective costs at least as much on the others";
  return [
    { row: rows[balanced], label: isBoth ? "Balanced, and the knee" : "Balanced", reason: reasonFor(weakest[balanced]) },
    ...(hasKnee && !isBoth ? [{ row: rows[knee], kind: "knee", label: "Knee", reason: isWhole ? bulge : "where the choices here bend most" }] : []),
    ...againstToday(rows),
    ...objectives.map(({ sign, name, values, span }, place) => {
      const row = rows[ends[place]], isBest = values[row] === span[sign > 0 ? 1 : 0];
      return { row, label: `${sign > 0 ? "Highest" : "Lowest"} ${name}${isBest ? "" : scope}` };
    }),
  ];
}

/** How many of the choices that are left have this item. */
function countHolders(bits) {
  const mask = state.mask;
  let count = 0;
  for (let i = 0; i < words; i++) {
    let word = bits[i] & mask[i];
    word -= (word >>> 1) & 0x55555555;
    word = (word & 0x33333333) + ((word >>> 2) & 0x33333333);
    count += Math.imul((word + (word >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return count;
}

/** The header of front.csv and this choice's line in it, letter for letter. */
function asCsv(row) {
  const cells = fileColumns.map(({ cells, categories }) => (categories ? categories[cells[row]][1] : cells[row]));
  return `${data.header}${[...cells, ...(hasItems ? [itemsCell(row)] : [])].join(",")}\n`;
}

const quoted = (text) => `"${text.replaceAll('"', '""')}"`;

function itemsCell(row) {
  const names = itemsOf(row).map((item) => data.items[item]);
  const listed = names.map((name) => (/;|^"/.test(name) ? quoted(name) : name));
  return csvCell(listed.join(data.isTable ? "; " : " "));
}

function csvCell(raw) {
  let text = raw.replaceAll("\0", " ");
  if (/^([\s\x1c-\x1f\x85]*[=+\-@]|[\t\r])/.test(text)) text = `'${text}`; // never a formula
  return /[,"\n\r]/.test(text) ? quoted(text) : text;
}
