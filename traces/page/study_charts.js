let unit = "generations";

function drawView() {
  const view = data.views[byId("view").selectedIndex];
  const title = view.is_relative ? "% above the best found" : "makespan";
  const tint = (series) => colour(data.variants.indexOf(series.variant));
  const curves = view.series.map((series) => ({ name: plain(series.variant), ...series[unit], mode: "lines", line: { color: tint(series), width: 2.2 } }));
  const boxes = view.series.map((series, index) => ({
    type: "box", name: plain(series.variant), y: series.finals, x0: index, boxmean: true, showlegend: false,
    boxpoints: "all", jitter: 0.5, pointpos: 0, marker: { color: tint(series), size: 4, opacity: 0.6 },
  }));
  const names = { tickvals: boxes.map((_, index) => index), ticktext: boxes.map((box) => box.name), showgrid: false, automargin: true };
  return Promise.all([
    draw("convergence", curves, { height: 380, showlegend: true, hovermode: "x unified", xaxis: axis(unit), yaxis: axis(title) }),
    draw("boxes", boxes, { height: 340, xaxis: axis("", names), yaxis: axis(title) }),
  ]);
}

byId("view").append(...data.views.map((view) => new Option(view.is_relative ? "All instances" : view.name)));
byId("view").onchange = drawView;
choice("x-axis", (chosen) => { unit = chosen; drawView(); });
byId("charts").hidden = !data.views.length;
Promise.resolve(data.views.length && drawView()).then(() => { document.body.dataset.ready = "true"; });
