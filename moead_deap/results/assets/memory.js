// The reader's ranges, pins and pick outlast a reload. They are kept by the data's checksum, so a new answer starts afresh.

function remember() {
  const ranges = columns.map(({ low, high, excluded }) => [String(low), String(high), [...excluded]]);
  const { pick, compared, grouping } = state;
  try {
    sessionStorage.setItem(data.checksum, JSON.stringify({ ranges, pins: [...state.pins], pick, compared, grouping }));
  } catch {} // a browser may forbid storage, and the page works without
}

function recall() {
  let kept;
  try {
    kept = JSON.parse(sessionStorage.getItem(data.checksum));
  } catch {}
  if (!kept) return;
  const { ranges, pins, ...rest } = kept;
  Object.assign(state, rest, { pins: new Map(pins) });
  ranges.forEach(([low, high, excluded], place) => {
    Object.assign(columns[place], { low: Number(low), high: Number(high) });
    for (const code of excluded) columns[place].excluded.add(code);
  });
}
