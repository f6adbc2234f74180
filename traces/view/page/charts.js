const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const INK = "#1c2330", SOFT = "#5d6879", GRID = "#edf0f4", ACCENT = "#2458c5";
const PALETTE = [
  "#5b8def", "#f29e4c", "#4fb286", "#e56b6f", "#9b7ede", "#e3c04b", "#48b5c9", "#d983b9", "#94b447", "#b08968",
  "#a6c1f5", "#f8cd9f", "#a0d8bd", "#f2b0b2", "#cbbcee", "#f0e09e", "#a1dae4", "#ecbfdb", "#c8da9b", "#d7c2b0",
];
const colour = (index) => PALETTE[index % PALETTE.length];

// Plotly reads some HTML in labels, so every name passes through here.
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const short = (text, most) => plain(text.length > most ? text.slice(0, most - 1) + "…" : text);
const axis = (title, more) => ({ title: { text: title, standoff: 8 }, gridcolor: GRID, zeroline: false, ...more });

// Margins are worked out here, since Plotly finds its own by drawing everything again.
const margins = (labels = []) => ({ l: Math.max(62, ...labels.map((label) => 16 + 7.2 * Math.min(label.length, 22))), r: 12, t: 28, b: 46 });

function draw(id, traces, layout) {
  const base = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12.5, color: SOFT },
    margin: margins(),
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    hoverlabel: { bgcolor: "#fff", bordercolor: "#cdd3dc", font: { color: INK }, align: "left" },
    hovermode: "closest",
  };
  const config = {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    toImageButtonOptions: { format: "svg", filename: id },
  };
  byId(id).style.height = `${layout.height}px`;
  return Plotly.react(id, traces, { ...base, ...layout }, config);
}

function choice(id, onChoose) {
  const buttons = [...byId(id).querySelectorAll("button")];
  for (const button of buttons) {
    button.onclick = () => {
      for (const other of buttons) other.setAttribute("aria-pressed", other === button);
      onChoose(button.value);
    };
  }
}

for (const button of document.querySelectorAll("[data-export]")) {
  button.onclick = () => Plotly.downloadImage(button.dataset.export, { format: "svg", filename: button.dataset.export });
}
