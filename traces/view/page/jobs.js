const JOBS_AT_ONCE = 200;

function listJobs(rows, chart) {
  const body = byId("jobs").querySelector("tbody"), more = byId("more-jobs");
  const worst = Math.max(rows[0][3], 0);
  let waiting = [];

  function addRow([name, end, due, lateness, weight, waited, endAt, dueAt]) {
    const row = body.insertRow(), job = chart.jobNamed.get(name);
    const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
    const button = add(row.insertCell(), "button", { className: "link", onclick: () => chart.showJob(job) });
    add(button, "span", { className: "swatch" }).style.background = colour(job.index);
    button.append(name);
    const amount = chart.lengthText && lateness !== null ? chart.lengthText(job.end - job.due) : lateness;
    for (const figure of [weight, endAt ?? end, dueAt ?? due, job.isLate ? `+${amount}` : amount]) add(row, "td", { className: "number", textContent: figure ?? "-" });
    const meter = add(row, "td", { className: "meter" });
    if (job.isLate) add(meter, "span").style.width = `${(100 * lateness) / worst}%`;
    add(row, "td", { className: "soft", textContent: waited ?? "" });
    row.classList.toggle("late", job.isLate);
  }

  function addSome() {
    waiting.splice(0, JOBS_AT_ONCE).forEach(addRow);
    more.hidden = !waiting.length;
    more.textContent = `Show more (${waiting.length} left)`;
  }

  function list(query) {
    waiting = rows.filter(([name]) => name.toLowerCase().includes(query.toLowerCase()));
    body.replaceChildren();
    addSome();
  }

  more.onclick = addSome;
  byId("job-query").oninput = ({ target }) => list(target.value);
  list("");
}
