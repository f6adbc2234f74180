const JOBS_AT_ONCE = 200;

function listJobs(rows, chart) {
  const body = byId("jobs").querySelector("tbody"), more = byId("more-jobs");
  const carried = [...byId("jobs").querySelectorAll(".carried")].map((header) => header.textContent);
  let waiting = [];

  function addRow([name, , weight, end, due, lateness, why, columns]) {
    const row = body.insertRow(), job = chart.jobNamed.get(name);
    const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
    const button = add(row.insertCell(), "button", { className: "link", onclick: () => chart.showJob(job) });
    add(button, "span", { className: "swatch" }).style.background = colour(job.index);
    button.append(name);
    for (const figure of [weight, end, due, lateness]) add(row, "td", { className: "number", textContent: figure });
    for (const header of carried) add(row, "td", { className: "brief", textContent: columns[header] ?? "", title: columns[header] ?? "" });
    add(row, "td", { className: "soft wide", textContent: why ?? "" });
    row.classList.toggle("late", job.isLate);
  }

  function addSome() {
    waiting.splice(0, JOBS_AT_ONCE).forEach(addRow);
    more.hidden = !waiting.length;
    more.textContent = `Show more (${waiting.length} left)`;
  }

  function list(query) {
    waiting = rows.filter((row) => [row[0], ...Object.values(row.at(-1))].some((text) => text.toLowerCase().includes(query.toLowerCase())));
    body.replaceChildren();
    addSome();
  }

  more.onclick = addSome;
  byId("job-query").oninput = ({ target }) => list(target.value);
  list("");
}
