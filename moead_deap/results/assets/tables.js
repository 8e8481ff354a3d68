// The short list, the table of all choices, and the pick beside the choice that it is compared with.

const PAGE = 10;
const listing = { start: 0, column: null, descending: false, order: everyRow };

function pick(row) {
  if (state.compared === row) state.compared = picked() === row ? null : picked(); // the two change places
  state.pick = row;
}

function compare(row) {
  state.pick = picked();
  state.compared = state.compared === row || state.pick === row ? null : row;
}

function valueCell(column, row) {
  const cell = element("td", { class: column.categories ? "text" : undefined, "data-label": column.name }, cellOf(column, row));
  if (column.sign && several && isLeft(row)) {
    const percent = 100 * share(column.values[row], column.sign, ...column.span);
    cell.append(element("div", { class: "bar", style: `--share: ${percent}%` }));
  }
  return cell;
}

function choiceRow(row, key, ...label) {
  const action = (text, act, pressed) =>
    button(text, `${text} ${key}`, () => act(row), {
      class: text.toLowerCase(),
      "aria-pressed": pressed,
      "aria-label": `${text} choice ${numberOf(row)}`,
    });
  const actions = [action("Pick", pick, row === picked()), action("Compare", compare, row === compared())];
  return element(
    "tr",
    { class: row === picked() ? "picked" : row === compared() ? "compared" : "" },
    element("th", { scope: "row" }, ...label),
    ...listedColumns.map((column) => valueCell(column, row)),
    element("td", { class: "actions" }, ...actions),
  );
}

function columnHead(column, name = column.name, attributes = {}) {
  return element("th", { scope: "col", ...attributes }, name, element("small", {}, meaningOf(column)));
}

function fillTable(id, heads, rows) {
  byId(id).replaceChildren(element("thead", {}, element("tr", {}, ...heads)), element("tbody", {}, ...rows));
  byId(id).hidden = !rows.length;
}

function reasonFor(score) {
  if (state.left.length === 1) return "the only one left";
  if (score === 0) return "each choice here is the worst on some objective, and this one does best on average";
  const percent = score < 0.01 ? (100 * score).toPrecision(1) : Math.floor(100 * score + 1e-9);
  return `at least ${percent}% of the way from worst to best on every objective${isWhole ? ", which no other choice here beats" : ""}`;
}

function drawShortList() {
  const rows = state.shortList.map(({ row, kind, label, reason }, place) => {
    const line = choiceRow(row, `short ${place}`, label, element("small", {}, nameOf(row) + (reason ? `: ${reason}.` : "")));
    if (kind) line.dataset.kind = kind;
    return line;
  });
  if (today) rows.unshift(todayRow());
  const hint = element("th", {}, element("small", {}, "A full bar is the best here, an empty one the worst."));
  fillTable("short-list", [hint, ...listedColumns.map((column) => columnHead(column)), element("td", {})], rows);
  const narrowed = state.left.length && state.left.length < everyRow.length;
  setText("short-scope", narrowed || !isWhole ? `among the ${counted(state.left.length, "choice")} ${narrowed ? "left " : ""}on this page` : "");
  byId("none-left").hidden = state.left.length > 0;
}

function sortBy(column) {
  listing.descending = listing.column === column ? !listing.descending : column.sign > 0;
  const sign = listing.descending ? -1 : 1;
  const order = everyRow.slice().sort((a, b) => sign * (column.values[a] - column.values[b]));
  Object.assign(listing, { column, order, start: 0 });
}

function turnPage(step) {
  const start = listing.start + step * PAGE;
  if (start >= 0 && start < state.left.length) listing.start = start;
}

function drawChoices() {
  if (listing.start >= state.left.length) listing.start = 0;
  const rows = [...rowsWhere(listing.order, true).subarray(listing.start, listing.start + PAGE)];
  const heads = listedColumns.map((column) =>
    columnHead(column, button(column.name, `sort ${column.index}`, () => sortBy(column)), {
      "aria-sort": listing.column === column ? (listing.descending ? "descending" : "ascending") : undefined,
    }),
  );
  const lines = rows.map((row) => choiceRow(row, `row ${row}`, nameOf(row)));
  fillTable("choices", [element("td", {}), ...heads, element("td", {})], lines);
  const [first, last, total] = [listing.start + 1, listing.start + rows.length, state.left.length].map(formatted);
  setText("paging", rows.length ? `${first} to ${last} of ${total}` : "");
  byId("previous").setAttribute("aria-disabled", listing.start === 0);
  byId("next").setAttribute("aria-disabled", listing.start + PAGE >= state.left.length);
}

function differenceCell(column, row, other) {
  if (column.categories) return element("td", {}, column.cells[row] === column.cells[other] ? "the same" : "another");
  const [text, verdict] = differenceOf(column, column.cells[row], column.cells[other]);
  return element("td", { class: verdict }, text);
}

/** How one cell differs from another, in words, and whether that is better or worse. */
function differenceOf(column, cell, other) {
  const difference = gapBetween(cell, other);
  const verdict = ["worse", "", "better"][Math.sign(difference * column.sign) + 1];
  const text = difference ? `${amountOf(column, Math.abs(difference))} ${difference > 0 ? "more" : "less"}` : "the same";
  return [text + (verdict && ` (${verdict})`), verdict];
}

function todayCells(column, row) {
  const [text, verdict] = differenceOf(column, column.cells[row], todayOf(column));
  return [element("td", {}, amountOf(column, todayOf(column))), element("td", { class: verdict }, text)];
}

function drawPick() {
  const row = picked(), other = compared(), both = other === null ? [row] : [row, other];
  const heads = ["", ...both.map(nameOf), ...(other === null ? [] : [`${nameOf(row)} has`])];
  const isAgainstToday = today && other === null;
  if (isAgainstToday) heads.push("Today's plan", `${nameOf(row)} has`);
  const lines = columns.map((column) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, column.name),
      ...both.map((at) => valueCell(column, at)),
      other === null ? "" : differenceCell(column, row, other),
      ...(isAgainstToday ? todayCells(column, row) : []),
    ),
  );
  fillTable("pick-values", heads.map((text) => element("th", { scope: "col" }, text)), lines);
  const list = (key, title, items) => longList(key, title, items, (item) => element("li", {}, itemName(item)));
  const lists =
    other === null
      ? [list("in-pick", `In choice ${numberOf(row)}`, itemsOf(row))]
      : [
          list("only-pick", `Only in choice ${numberOf(row)}`, without(itemsOf(row), itemsOf(other))),
          list("only-other", `Only in choice ${numberOf(other)}`, without(itemsOf(other), itemsOf(row))),
          list("in-both", "In both", itemsOf(row).filter((item) => hasBit(holders[item], other))),
        ];
  byId("pick-lists").replaceChildren(...(hasItems && (!table || other !== null) ? lists : []));
  byId("uncompare").hidden = other === null;
  byId("compare-hint").hidden = other !== null || !several;
  const mine = `Your pick: choice ${numberOf(row)}`;
  const against = other === null ? "" : `, against choice ${numberOf(other)}`;
  const remark = state.pick === null && several ? " (the balanced one)" : "";
  setText("pick-title", mine + against);
  setText("picked", mine + (isLeft(row) ? remark : ` (your ranges${hasItems ? " or pins" : ""} rule it out)`) + against);
  setText("to-pick", other === null ? `See its ${hasItems ? "items" : "values"}` : "See the differences");
}
