// Which items are in all, some or none of the choices that are left, and their pins.

const searchNames = data.items.map((_, item) => itemName(item).toLowerCase());

function pinButton(item, wanted) {
  const pressed = state.pins.get(item) === wanted, text = wanted ? "In" : "Out";
  return button(text, `${text} ${item}`, () => (pressed ? state.pins.delete(item) : state.pins.set(item, wanted)), {
    "aria-pressed": pressed,
    "aria-label": `Pin ${text.toLowerCase()}: ${itemName(item)}`,
  });
}

function drawItems() {
  const total = state.left.length, sought = byId("find").value.trim().toLowerCase();
  const counts = holders.map(countHolders);
  const items = [...counts.keys()].filter((item) => total && searchNames[item].includes(sought));
  items.sort((a, b) => state.pins.has(b) - state.pins.has(a) || counts[b] - counts[a]);
  const line = (item) => {
    const percent = Math.min(Math.max(Math.round((100 * counts[item]) / total), 1), 99);
    const often = counts[item] % total ? element("small", {}, `in ${percent}%`) : "";
    const pins = (several ? [true, false] : isInNone[item] ? [true] : []).map((wanted) => pinButton(item, wanted));
    return element("li", {}, element("span", {}, itemName(item)), often, ...pins);
  };
  const scope = total < everyRow.length ? " left" : isWhole ? "" : " here";
  byId("item-lists").replaceChildren(
    longList("in-all", `In every choice${scope}`, items.filter((item) => counts[item] === total), line),
    longList("in-some", "In some", items.filter((item) => counts[item] % total), line),
    longList("in-none", `In none${scope}`, items.filter((item) => counts[item] === 0), line),
  );
  const chips = [...state.pins].map(([item, wanted]) => {
    const text = `${wanted ? "In" : "Out"}: ${itemName(item)}`;
    return button(`${text} ×`, `unpin ${item}`, () => state.pins.delete(item), { "aria-label": `Remove the pin ${text}` });
  });
  byId("pins").replaceChildren(...chips);
}
