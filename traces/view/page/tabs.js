// A page with dates has two tabs. A chart that was drawn while hidden has to find its width again.
function showTab(id) {
  if (!byId("tabs") || !byId(id).hidden) return;
  for (const button of byId("tabs").children) {
    button.setAttribute("aria-selected", button.value === id);
    byId(button.value).hidden = button.value !== id;
  }
  for (const chart of byId(id).querySelectorAll(".js-plotly-plot")) Plotly.relayout(chart, { autosize: true });
}

for (const button of byId("tabs")?.children ?? []) button.onclick = () => showTab(button.value);
