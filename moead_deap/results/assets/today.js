// Today's plan: how it stands, which choice beats it with the fewest changes, and what a pick changes in it.

const today = plan.today;
const todayOf = (column) => today.totals[fileColumns.indexOf(column)];
const todayBreaks = today ? brokenBy(today.items) : [];

function beatsToday(row) {
  const leads = objectives.map((column) => {
    const lead = column.values[row] - todayOf(column) || gapBetween(column.cells[row], todayOf(column));
    return column.sign * lead;
  });
  return leads.every((lead) => lead >= 0) && leads.some((lead) => lead > 0);
}

const beatsTodayByRow = today ? Uint8Array.from(everyRow, beatsToday) : null;

/** The short list's entry. If the plan breaks a rule and nothing beats it, that is the nearest choice. */
function againstToday(rows) {
  if (!today) return [];
  const better = rows.filter((row) => beatsTodayByRow[row]);
  if (!better.length && !todayBreaks.length) return [];
  const row = (better.length ? better : rows).reduce((a, b) => (today.changes[b] < today.changes[a] ? b : a));
  const changes = `${counted(today.changes[row], "change")}, the fewest of any choice here that`;
  return better.length
    ? [{ row, kind: "today", label: "Beats today's plan", reason: `${changes} beats it` }]
    : [{ row, kind: "today", label: "Nearest to today's plan", reason: `${changes} keeps every limit and rule` }];
}

function todayRow() {
  const breaches = todayBreaks.slice(0, 5).map((demand) =>
    demand.isListed ? `${demand.name} ${boundsOf(demand)}` : demand.name,
  );
  const more = todayBreaks.length > 5 ? ` and ${todayBreaks.length - 5} more` : "";
  const standing = breaches.length ? `It breaks: ${breaches.join("; ")}${more}.` : "It keeps every limit and rule.";
  const unbeaten = state.left.some((row) => beatsTodayByRow[row]) ? "" : " No choice here beats it.";
  return element(
    "tr",
    { class: "today" },
    element("th", { scope: "row" }, "Today's plan", element("small", {}, standing + unbeaten)),
    ...listedColumns.map((column) => element("td", { "data-label": column.name }, amountOf(column, todayOf(column)))),
    element("td", {}),
  );
}

function drawChanges() {
  if (!today) return;
  const items = itemsOf(picked());
  const list = (key, title, some) => longList(key, title, some, (item) => element("li", {}, itemName(item)), Infinity);
  byId("changes").replaceChildren(
    list("goes-in", "Goes in", without(items, today.items)),
    list("goes-out", "Goes out", without(today.items, items)),
  );
}
