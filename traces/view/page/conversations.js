// Text only ever enters the page as text nodes.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

const query = () => byId("query").value.trim().toLowerCase();

function marked(text) {
  const wanted = query(), lower = text.toLowerCase(), parts = [];
  let from = 0;
  for (let at; wanted && (at = lower.indexOf(wanted, from)) >= 0; from = at + wanted.length) {
    parts.push(text.slice(from, at), element("mark", "", text.slice(at, at + wanted.length)));
  }
  return [...parts, text.slice(from)];
}

const TOKEN = /(#.*|"""[^]*?"""|"[^"\n]*"|'[^'\n]*'|\b(?:def|return|import|from|as|if|elif|else|for|in|while|and|or|not|lambda|None|True|False)\b|\b\d+\.?\d*(?:e-?\d+)?\b)/;
const tokenKind = (token) => (token[0] === "#" ? "comment" : /["']/.test(token[0]) ? "string" : /\d/.test(token[0]) ? "literal" : "keyword");

function code(source) {
  const tokens = source.split(TOKEN).map((token, index) => element("span", index % 2 ? tokenKind(token) : "", ...marked(token)));
  return element("pre", "", ...tokens);
}

function prose(text) {
  const pieces = text.split(/^[ \t]*```[\w+-]*[ \t]*$/m).map((piece) => piece.replace(/^\n+|\s+$/g, ""));
  return pieces.map((piece, index) => (index % 2 ? code(piece) : element("div", "text", ...marked(piece))));
}

const hasQuery = (text) => (text ?? "").toLowerCase().includes(query());

function fold(label, text, isOpen) {
  const node = element("details", "turn", element("summary", "soft", label), ...prose(text));
  node.open = isOpen || (query() !== "" && hasQuery(text));
  return node;
}

function turnNodes(turn) {
  const verdict = (kind, text) => [element("div", `turn verdict ${kind}`, ...marked(text))];
  const label = turn.label && turn.label[0].toUpperCase() + turn.label.slice(1);
  if (turn.event === "prompt") {
    const when = (turn.round > 1 ? `, round ${turn.round}` : "") + (turn.attempt > 1 ? `, attempt ${turn.attempt}` : "");
    return [fold(label + when, turn.text, turn.attempt > 1 || Boolean(turn.sent_back_by))];
  }
  if (turn.event === "role_skipped") return verdict("soft", `Skipped (${turn.cause}): ${turn.detail}`);
  if (turn.event === "tool_call") {
    const outcome = `${turn.failed ? "Failure" : "Result"} of ${turn.tool} in ${turn.took.toFixed(1)} s`;
    return [fold(`Call of ${turn.tool}`, turn.text, false), fold(outcome, turn.result, true)];
  }
  if (turn.event === "call_failed") return verdict("bad", `Call failed (${turn.cause}): ${turn.detail}`);
  if (turn.event === "reply") {
    const reply = fold(label, turn.text, true);
    return turn.reasoning ? [fold("Reasoning", turn.reasoning, false), reply] : [reply];
  }
  if (turn.reason === "no_gain") return verdict("soft", `No gain: ${turn.detail}`);
  if (turn.accepted === false) return verdict("bad", `Rejected (${turn.reason}): ${turn.detail}`);
  if (turn.draft) return verdict("good", "Accepted as a draft");
  const link = element("a", "", turn.operator);
  link.href = `#${["improver", "rule"].find((kind) => byId(`${kind}-${turn.operator}`)) ?? "operator"}-${turn.operator}`;
  const parts = turn.event === "draft_entered" ? ["Its draft enters as ", link, `, since ${turn.label}`] : ["Accepted as ", link];
  return [element("div", "turn verdict good", ...parts)];
}

const isWanted = (talk) =>
  ["", talk[0].role].includes(byId("role").value) &&
  talk.some((turn) => [turn.text, turn.reasoning, turn.result, turn.tool, turn.detail, turn.reason, turn.cause, turn.operator].some(hasQuery));

// A cycle is filled in when it opens, which keeps a page of hundreds quick.
function fill(cycle) {
  const node = byId(`cycle-${cycle.number}`);
  const talks = node.open ? cycle.talks.filter(isWanted) : [];
  const title = ([first]) => element("h3", "", first.role + (cycle.number ? "" : ` ${first.slot}`));
  node.querySelector(".talks").replaceChildren(...talks.map((talk) => element("div", "talk", title(talk), ...talk.flatMap(turnNodes))));
}

function filterCycles() {
  const isFiltered = Boolean(query() || byId("role").value);
  let found = 0;
  for (const cycle of data.cycles) {
    const node = byId(`cycle-${cycle.number}`);
    node.hidden = isFiltered && !cycle.talks.some(isWanted);
    found += !node.hidden;
    if (isFiltered) node.open = !node.hidden && found <= 3;
    fill(cycle);
  }
  byId("matches").textContent = `${isFiltered ? `${found} of ` : ""}${data.cycles.length} cycles`;
}

function openCycle(number) {
  const node = byId(`cycle-${number}`);
  if (!node) return;
  byId("query").value = byId("role").value = "";
  node.open = true;
  filterCycles();
  node.scrollIntoView();
}

const roles = [...new Set(data.cycles.flatMap((cycle) => cycle.talks.map(([first]) => first.role)))];
byId("role").append(...roles.map((role) => new Option(role, role)));
byId("query").oninput = byId("role").onchange = filterCycles;
for (const cycle of data.cycles) byId(`cycle-${cycle.number}`).ontoggle = () => fill(cycle);
filterCycles();

const operatorColour = new Map(data.operators.map(({ name }, index) => [name, name === "uniform" ? "#c3c9d3" : colour(index)]));
document.querySelectorAll(".operator").forEach((row, index) => {
  const { name, source } = data.operators[index], details = row.querySelector("details");
  row.querySelector(".swatch").style.background = operatorColour.get(name);
  if (source) details.addEventListener("toggle", () => details.append(code(source)), { once: true });
});

for (const node of document.querySelectorAll(".rule")) {
  const show = () => node.append(code(data.operators.find(({ name }) => name === node.dataset.name).source));
  if (node.open) show();
  else node.addEventListener("toggle", show, { once: true });
}

function followLink(hash) {
  const target = byId(hash.slice(1)), tab = target?.closest("[role=tabpanel]");
  if (tab?.hidden) {
    showTab(tab.id);
    target.scrollIntoView();
  }
  if (hash.startsWith("#cycle-")) openCycle(hash.slice("#cycle-".length));
  if (!/^#(rule|improver)-/.test(hash)) return;
  for (let node = byId(hash.slice(1)); node; node = node.parentElement.closest("details")) node.open = true;
}
addEventListener("click", (event) => followLink(event.target.hash ?? ""));
addEventListener("hashchange", () => followLink(location.hash));
