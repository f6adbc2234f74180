// What each swap gained, drawn on the convergence curve.
const SWAP_COLOUR = "#f08c2e", LABEL_COLOUR = "#a8540a", MOST_GAIN_LABELS = 8;
const isRule = (operator) => operator.score !== null;
const isNewBest = (rule) => rule.best_score_before === null || rule.score < rule.best_score_before;
const entered = data.operators.filter((operator) => operator.entered_seconds !== null).sort((a, b) => a.entered_seconds - b.entered_seconds);
const recordRules = entered.filter((operator) => isRule(operator) && isNewBest(operator));

function swapText(swap) {
  const lines = [`<b>${plain(swap.name)}</b>${swap.replaced ? ` for ${plain(swap.replaced)}` : ""}`, short(swap.thought, 80), ...swap.gains.map(plain)];
  return lines.join("<br>");
}

// The largest gains get their labels first, and one that would touch another is left to the hover text.
function labelled(points, width, height) {
  const kept = [];
  for (const point of points.filter(({ swap }) => swap.label).sort((a, b) => b.swap.gained - a.swap.gained)) {
    const isClear = kept.every((other) => Math.abs(other.x - point.x) > width || Math.abs(other.y - point.y) > height);
    if (isClear && kept.length < MOST_GAIN_LABELS) kept.push(point);
  }
  return new Set(kept);
}

// A rule stands at its score, and any other operator on the best objective at the time.
function gainTraces(unit, end, [low, high]) {
  const at = (swap) => (unit === "seconds" ? swap.entered_seconds : swap.entered);
  const points = entered
    .filter((swap) => isRule(swap) || swap.cycle !== null)
    .map((swap) => ({ swap, x: at(swap), y: swap.score ?? data.curve.best[pointAt(data.curve[unit], at(swap))] }))
    .filter(({ y }) => y <= high);
  const withLabel = labelled(points, (end * 60) / byId("search").clientWidth, (high - low) / 16);
  const marks = (name, symbol, own) => ({
    name, mode: "markers+text", x: own.map(({ x }) => x), y: own.map(({ y }) => y), cliponaxis: false,
    text: own.map((point) => (withLabel.has(point) ? point.swap.label : "")), textposition: "top right", textfont: { color: LABEL_COLOUR },
    marker: {
      symbol, size: own.length > 60 ? 6 : 9, line: { color: SWAP_COLOUR, width: 1.5 },
      color: own.map(({ swap }) => (swap.gained > 0 || recordRules.includes(swap) ? SWAP_COLOUR : "#fff")),
    },
    customdata: own.map(({ swap }) => swap.cycle), hoverinfo: "text", hovertext: own.map(({ swap }) => swapText(swap)),
  });
  const steps = {
    name: "best rule alone", mode: "lines", hoverinfo: "skip", line: { color: SWAP_COLOUR, width: 1.5, shape: "hv" },
    x: [...recordRules.map(at), end], y: [...recordRules, ...recordRules.slice(-1)].map((rule) => rule.score),
  };
  const rules = marks("a rule's score", "circle", points.filter(({ swap }) => isRule(swap)));
  return [steps, rules, marks("operator swapped in", "diamond", points.filter(({ swap }) => !isRule(swap)))].filter(({ y }) => y.length);
}
