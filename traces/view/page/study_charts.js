let unit = "generations";
const tint = (series) => colour(data.variants.indexOf(series.variant));

function drawView() {
  const view = data.views[byId("view").selectedIndex];
  const title = view.is_relative ? "% above the best found" : plain(view.minimised);
  for (const word of document.querySelectorAll(".minimised")) word.textContent = view.minimised;
  const curves = view.series.map((series) => ({ name: plain(series.variant), ...series[unit], mode: "lines", line: { color: tint(series), width: 2.2 } }));
  const boxes = view.series.map((series, index) => ({
    type: "box", name: plain(series.variant), y: series.finals, x0: index, boxmean: true, showlegend: false,
    boxpoints: "all", jitter: 0.5, pointpos: 0, marker: { color: tint(series), size: 4, opacity: 0.6 },
  }));
  const names = { tickvals: boxes.map((_, index) => index), ticktext: boxes.map((box) => box.name), showgrid: false, automargin: true };
  for (const part of document.querySelectorAll(".each-instance")) part.hidden = !view.is_relative;
  return Promise.all([
    draw("convergence", curves, { height: 380, showlegend: true, hovermode: "x unified", xaxis: axis(unit), yaxis: axis(title) }),
    draw("boxes", boxes, { height: 340, xaxis: axis("", names), yaxis: axis(title) }),
    view.is_relative && drawInstances(view, title),
  ]);
}

function drawInstances(view, title) {
  const names = data.views.filter((each) => !each.is_relative && each.minimised === view.minimised).map((each) => each.name);
  const boxes = view.series.map((series) => ({
    type: "box", name: plain(series.variant), y: series.finals, x: series.instances.map((name) => names.indexOf(name)),
    marker: { color: tint(series), size: 3 }, line: { width: 1.3 },
  }));
  const labels = names.map((name) => short(name.split("/").pop(), 16));
  const ticks = { tickvals: names.map((_, index) => index), ticktext: labels, tickangle: names.length > 8 ? -45 : "auto", showgrid: false, automargin: true };
  byId("instances").style.minWidth = `${80 + names.length * (10 + 9 * boxes.length)}px`;
  return draw("instances", boxes, { height: 360, boxmode: "group", showlegend: true, xaxis: axis("", ticks), yaxis: axis(title) });
}

const isMixed = new Set(data.views.map((view) => view.minimised)).size > 1;
byId("view").append(...data.views.map((view) => new Option(isMixed ? `${view.name}: ${view.minimised}` : view.name)));
byId("view").onchange = drawView;
choice("x-axis", (chosen) => { unit = chosen; drawView(); });
byId("charts").hidden = !data.views.length;
Promise.resolve(data.views.length && drawView()).then(() => { document.body.dataset.ready = "true"; });
