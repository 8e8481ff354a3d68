// Sums over any set of items, and the limits and rules that it must keep. A set is a list of items' indices.

/** The sum of decimal texts, with no rounding. */
function exactSum(texts) {
  const parts = texts.map((text) => text.split("."));
  const places = parts.reduce((most, [, fraction = ""]) => Math.max(most, fraction.length), 0);
  const sum = parts.reduce((total, [whole, fraction = ""]) => total + BigInt(whole + fraction.padEnd(places, "0")), 0n);
  const digits = String(sum < 0n ? -sum : sum).padStart(places + 1, "0"), point = digits.length - places;
  return (sum < 0n ? "-" : "") + `${digits.slice(0, point)}.${digits.slice(point)}`.replace(/\.?0*$/, "");
}

const exactDifference = (a, b) => exactSum([a, b.startsWith("-") ? b.slice(1) : `-${b}`]);
const gapBetween = (a, b) => (/e/i.test(a + b) ? a - b : Number(exactDifference(a, b))); // a cell may have an exponent

/** A row of amounts, as a map from the items that have one, and the digits in which to show its sums. */
function readAmounts({ items, amounts, ...more }) {
  const texts = amounts ? amounts.split(" ") : [];
  const decimals = decimalsOf(texts);
  return { ...more, decimals, digits: decimals > 4 ? 6 : null, amounts: new Map(texts.map((text, place) => [items ? items[place] : place, text])) };
}

const plan = data.plan ?? { gains: [], demands: [], table: null, today: null };
const gains = plan.gains.map(readAmounts), demands = plan.demands.map(readAmounts);
const sumOf = ({ amounts }, items) => exactSum(items.flatMap((item) => amounts.get(item) ?? []));

/** What is to spare before the nearer bound. It is negative if the set breaks the demand. */
function roomOf(demand, items) {
  const sum = sumOf(demand, items), rooms = [];
  if (demand.most !== null) rooms.push(exactDifference(demand.most, sum));
  if (demand.least !== null) rooms.push(exactDifference(sum, demand.least));
  return rooms.sort((a, b) => a - b)[0];
}

const brokenBy = (items) => demands.filter((demand) => roomOf(demand, items) < 0);

function boundsOf({ least, most, decimals }) {
  const text = (bound) => (decimals === 2 && bound % 1 ? cents.format(bound) : formatted(bound));
  if (least === most) return `exactly ${text(most)}`;
  if (least === null) return `at most ${text(most)}`;
  return most === null ? `at least ${text(least)}` : `${text(least)} to ${text(most)}`;
}

function without(items, others) {
  const gone = new Set(others);
  return items.filter((item) => !gone.has(item));
}
