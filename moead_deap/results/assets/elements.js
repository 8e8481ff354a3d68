// Making elements and words. Text is only ever appended as text, never parsed as HTML.

const byId = (id) => document.getElementById(id);
const formats = [];
const formatOf = (digits) =>
  (formats[digits] ??= new Intl.NumberFormat("en-US", {
    maximumSignificantDigits: digits,
    maximumFractionDigits: 0,
    roundingPriority: "morePrecision",
  }));
const cents = new Intl.NumberFormat("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 4 });
const formatted = (number) => formatOf(14).format(number);
const counted = (count, noun) => `${formatted(count)} ${noun}${count === 1 ? "" : "s"}`;
const numberOf = (row) => data.rows[row] + 1;
const nameOf = (row) => `Choice ${numberOf(row)}`;
const itemName = (item) => (data.isTable ? data.items[item] : `Item ${data.items[item]}`);

/** An amount in the digits of its column. */
function amountOf({ digits, decimals }, number) {
  if (!digits && decimals === 2) return cents.format(number);
  if (!digits) return formatted(number);
  const size = Math.abs(number);
  if (size && (size < 1e-4 || size >= 1e15)) return Number(Number(number).toPrecision(digits)).toExponential();
  return formatOf(digits).format(number);
}

const cellOf = (column, row) => column.categories?.[column.cells[row]][0] ?? amountOf(column, column.cells[row]);

function element(tag, attributes, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function filled(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else if (value !== undefined) made.setAttribute(name, value);
  }
  made.append(...children);
  return made;
}

/** A button that changes the state. `key` finds its successor, which gets the focus when the page is redrawn. */
function button(text, key, action, attributes = {}) {
  return element("button", { "data-key": key, click: () => change(action), ...attributes }, text);
}

function meaningOf({ sign, limit, floor }) {
  const direction = sign ? [sign > 0 ? "more is better" : "less is better"] : [];
  const bound = (label, value) => (value === null ? [] : [`${label} ${formatted(value)}`]);
  return [...direction, ...bound("at least", floor), ...bound("limit", limit)].join(", ");
}

/** Only a change is written, since a screen reader repeats a status each time. */
function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

const listLengths = new Map();

/** A titled list that makes elements for its first entries only, and for more on request. */
function longList(key, title, entries, asElement, first = 50) {
  const length = listLengths.get(key) ?? first;
  const more = button(`Show more (${formatted(entries.length - length)} not shown)`, `more ${key}`, () =>
    listLengths.set(key, length * 4),
  );
  return element(
    "div",
    { id: key },
    element("h3", {}, `${title} `, element("small", {}, counted(entries.length, "item"))),
    element("ul", { "data-list": key }, ...entries.slice(0, length).map(asElement)),
    entries.length > length ? more : "",
  );
}
