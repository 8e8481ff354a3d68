// What it costs to force in an item that no choice on the page has: the best set with it that is found near the pick.

const MOST_FLIPS = 200, MOST_STARTS = 60;
const forcedSets = new Map();
let effects;

/** For each item, the sums that it adds to: first the objectives, then the demands. */
function readEffects() {
  const byItem = data.items.map(() => []);
  const units = [...gains, ...demands].map(({ amounts }, place) => {
    let size = 0;
    for (const [item, text] of amounts) {
      byItem[item].push([place, Number(text)]);
      size += Math.abs(text);
    }
    return size / amounts.size || 1;
  });
  return { byItem, units };
}

/** From the set `start`, flip the items of `first`, mend the rules greedily, and then win back what can be. */
function mended(start, first) {
  const { byItem, units } = (effects ??= readEffects());
  const chosen = new Set(start), sums = new Float64Array(units.length), locked = new Set(first);
  for (const item of start) for (const [place, amount] of byItem[item]) sums[place] += amount;
  const targets = sums.slice();
  const shortfall = (place, sum) => {
    if (place < gains.length) {
      const loss = (objectives[place].sign * (targets[place] - sum)) / units[place];
      return loss > 0 ? loss : loss / 100;
    }
    const { least, most } = demands[place - gains.length];
    const excess = Math.max(sum - (most ?? Infinity), (least ?? -Infinity) - sum) / units[place];
    return excess > 1e-12 ? excess : 0;
  };
  const flip = (item) => {
    const sign = chosen.delete(item) ? -1 : (chosen.add(item), 1);
    for (const [place, amount] of byItem[item]) sums[place] += sign * amount;
  };
  const effectOf = (item) => {
    let loss = 0, breach = 0, helps = false;
    for (const [place, amount] of byItem[item]) {
      const step = shortfall(place, sums[place] + (chosen.has(item) ? -amount : amount)) - shortfall(place, sums[place]);
      if (place < gains.length) loss += step;
      else [breach, helps] = [breach + step, helps || step < 0];
    }
    return { loss, breach, helps };
  };
  first.forEach(flip);
  for (let flips = 0; flips < MOST_FLIPS; flips++) {
    const isBroken = demands.some((_, place) => shortfall(gains.length + place, sums[gains.length + place]) > 0);
    let best = null, lowest = Infinity;
    for (let item = 0; item < byItem.length; item++) {
      if (locked.has(item)) continue;
      const { loss, breach, helps } = effectOf(item);
      if (isBroken ? !helps : breach > 0 || loss > -1e-12) continue;
      const price = !isBroken ? loss : breach < 0 ? loss / -breach : 1e9 * (1 + breach) + loss;
      if (price < lowest) [best, lowest] = [item, price];
    }
    if (best === null) break;
    flip(best);
    locked.add(best);
  }
  return { items: [...chosen], loss: gains.reduce((sum, _, place) => sum + shortfall(place, sums[place]), 0) };
}

/** The search adds floats, so its sets are checked in exact sums. */
function forcedSet(row, wanted) {
  const start = itemsOf(row), starts = Math.min(MOST_STARTS, Math.floor(50_000 / data.items.length));
  const firsts = [wanted, ...start.slice(0, starts).map((item) => [...wanted, item])];
  const found = firsts.map((first) => mended(start, first)).sort((a, b) => a.loss - b.loss);
  return found.find(({ items }) => !brokenBy(items).length)?.items ?? null;
}

function commandFor(wanted) {
  const names = wanted.map((item) => data.items[item]);
  if (!plan.command) return `include=${JSON.stringify(names)}, exact=True`;
  const forShell = (name) => (/^[\w.]+$/.test(name) ? name : `'${name.replaceAll("'", `'"'"'`)}'`);
  return [plan.command, ...names.map((name) => `--include ${forShell(name)}`)].join(" ");
}

function costOf(row, items) {
  const start = itemsOf(row), names = (some) => some.map(itemName).join("; ") || "nothing";
  const costs = objectives.map((column, place) => {
    const [text, verdict] = differenceOf(column, sumOf(gains[place], items), sumOf(gains[place], start));
    return element("li", { class: verdict }, `${column.name}: ${text}`);
  });
  return [
    element("p", {}, `Against your pick, choice ${numberOf(row)}, it can be done within every limit and rule for:`),
    element("ul", {}, ...costs),
    element("p", { id: "forced-in" }, `In: ${names(without(items, start))}`),
    element("p", { id: "forced-out" }, `Out: ${names(without(start, items))}`),
    element("p", {}, "A cheaper way may exist. To find the best ones and prove them, solve again with:"),
  ];
}

function drawForcing() {
  const wanted = [...state.pins.keys()].filter(isForced), row = picked(), key = `${row} ${wanted}`;
  byId("forcing").hidden = !wanted.length;
  if (!wanted.length) return;
  if (!forcedSets.has(key)) forcedSets.set(key, forcedSet(row, wanted));
  const items = forcedSets.get(key);
  const none = "No way was found near your pick. To find one, or the limits and rules that forbid it, solve again with:";
  byId("forcing").replaceChildren(
    element("h3", {}, `The cost of forcing in ${wanted.map(itemName).join("; ")}`),
    ...(items ? costOf(row, items) : [element("p", {}, none)]),
    element("code", {}, commandFor(wanted)),
  );
}
