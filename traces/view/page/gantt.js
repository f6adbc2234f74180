// Plotly slows down with every bar. Beyond this many in view, each colour becomes one shape, and setups are left out.
const MOST_BARS = 6000, MOST_KEYS = 20;
const LATE = "#c4281c", SETUP = "#4a5466", UNAVAILABLE = "rgba(222, 226, 233, 0.82)", NO_FAMILY = "#b8ad8f", BREAKDOWN = "#8a1c13";
const CHARACTER_WIDTH = 6.4;  // pixels, in a bar's label

function ganttChart({ decimals, clock, now, lanes, factories, families, calendars, calendarOf, breakdowns, remarks, dueTexts, critical: { hover }, ...packed }) {
  const { length, time, ticksAt, timeText, lengthText, timeAxis } = (clock ? dateScale : numberScale)(decimals, clock);
  const jobs = packed.jobs.map(([name, end, due], index) => ({ name, end, due, index, isLate: due !== null && end > due }));
  // Critical bars come last, so that no neighbour covers their outline.
  const bars = packed.bars
    .map(([job, step, lane, start, end, critical, family, setup = 0, lead = 0], index) => {
      const [state, note] = remarks[index] ?? [];
      return { job: jobs[job], step, lane, start, end, critical, family, setup, setupStart: start - lead, state, note };
    })
    .sort((a, b) => a.critical - b.critical);
  const makespan = jobs.reduce((latest, job) => Math.max(latest, job.end), 0);
  const firstStart = bars.reduce((earliest, bar) => Math.min(earliest, bar.start), clock ? makespan : 0), word = clock ? "order" : "job";
  // A long past would squeeze the plan into a corner, so the chart opens on as much of it as a third of what is to come.
  const opensAt = Math.max(firstStart - (makespan - firstStart) / 50, clock && now && now < makespan ? now - (makespan - now) / 3 : -Infinity);
  const hasDowntime = calendars.some((spans) => spans.length), isCrowded = bars.length > MOST_BARS;
  const view = { colourBy: "job", focus: "all", job: null };

  const colourOf = (bar) => (view.colourBy === "job" ? colour(bar.job.index) : bar.family < 0 ? NO_FAMILY : colour(bar.family));
  const inFocus = (bar) => (view.job ? bar.job === view.job : { all: true, critical: bar.critical, late: bar.job.isLate }[view.focus]);

  function describe({ job, step, lane, start, end, critical, family, setup, state, note }) {
    const paused = calendars[calendarOf[lane]].reduce((sum, [from, to]) => sum + (start <= from && to <= end ? to - from : 0), 0);
    return [
      `<b>${word} ${plain(job.name)}</b>, ${clock ? "step" : "operation"} ${plain(step)}${state ? `, ${state}` : ""}`,
      note && plain(note),
      `${plain(lanes[lane])}: ${timeText(start)} to ${timeText(end)}${paused ? `, paused for ${lengthText(paused)}` : ""}`,
      family >= 0 && `family ${plain(families[family])}${setup ? `, after a setup of ${lengthText(setup)}` : ""}`,
      job.due !== null && `the ${word} is due ${dueTexts?.[job.index] ?? `at ${timeText(job.due)}`}, and ${job.isLate ? `ends ${lengthText(job.end - job.due)} late` : "on time"}`,
      critical && hover,
    ].filter(Boolean).join("<br>");
  }

  function barTrace(shown) {
    const each = (value) => shown.map(value), isSmall = shown.length <= 600 && innerWidth > 600;
    return {
      type: "bar", orientation: "h", width: 0.78, showlegend: false,
      y: each((bar) => bar.lane), base: each((bar) => time(bar.start)), x: each((bar) => length(bar.end - bar.start)),
      marker: {
        color: each(colourOf), opacity: each((bar) => (!inFocus(bar) ? 0.15 : bar.state === "done" ? 0.5 : 1)),
        line: { color: each((bar) => (bar.critical ? INK : "#fff")), width: each((bar) => (bar.critical ? 2 : 0.6) * (isSmall ? 1 : 0.5)) },
      },
      hoverinfo: "text", hovertext: each(describe),
    };
  }

  // A label goes into the longest stretch in which its bar is not paused, and gets as much of the name as fits there.
  function labelTrace(shown) {
    const layout = byId("gantt").layout, [from, to] = layout ? layout.xaxis.range.map(ticksAt) : [opensAt, makespan];
    const pixels = ((byId("gantt").clientWidth || 1100) - margins(lanes).l - 12) / Math.max(to - from, 1e-9);
    const labels = shown.flatMap((bar) => {
      let best = [0, 0], start = Math.max(bar.start, from);
      const end = Math.min(bar.end, to);
      if ((end - start) * pixels < 2 * CHARACTER_WIDTH) return [];
      for (const [since, until] of [...calendars[calendarOf[bar.lane]].filter(([a, b]) => b > start && a < end), [end, end]]) {
        if (since - start > best[1] - best[0]) best = [start, since];
        start = until;
      }
      const room = Math.floor(((best[1] - best[0]) * pixels - 2) / CHARACTER_WIDTH), name = view.colourBy === "job" ? bar.job.name : families[bar.family] ?? "";
      const text = [clock && view.colourBy === "job" && `${name} · ${bar.step}`, name, name.match(/[1-9]\d*$/)?.[0]].find((each) => each && each.length <= room);
      return text ? [{ bar, text: plain(text), at: (best[0] + best[1]) / 2 }] : [];
    });
    const each = (value) => labels.map(value);
    return {
      mode: "text", showlegend: false, hoverinfo: "skip", x: each(({ at }) => time(at)), y: each(({ bar }) => bar.lane), text: each(({ text }) => text),
      textfont: { color: each(({ bar }) => (inFocus(bar) ? INK : "#b4bcc9")), size: 11 },
    };
  }

  function breakdownTrace() {
    const each = (value) => breakdowns.map(value);
    return {
      type: "bar", orientation: "h", width: 0.96, name: factories.some((each) => each < 0) ? "breakdown, service or absence" : "breakdown or service", showlegend: true,
      y: each(([lane]) => lane), base: each(([, start]) => time(start)), x: each(([, start, end]) => length(end - start)),
      marker: { color: "rgba(255, 255, 255, 0.6)", line: { color: BREAKDOWN, width: 1.5 }, pattern: { shape: "/", fgcolor: BREAKDOWN, fgopacity: 1, size: 7, solidity: 0.3, fillmode: "overlay" } },
      hoverinfo: "text", hovertext: each(([lane, start, end]) => `<b>${plain(lanes[lane])} is ${factories[lane] < 0 ? "away" : "down"}</b><br>${timeText(start)} to ${timeText(end)}`),
    };
  }

  const inPath = (ticks) => String(time(ticks)).replace(" ", "_");
  const box = (lane, from, to, top, bottom) => `M${inPath(from)},${lane + top}H${inPath(to)}V${lane + bottom}H${inPath(from)}Z`;
  const barBox = (bar) => box(bar.lane, bar.start, bar.end, -0.39, 0.39);
  const shape = (boxes, fillcolor, more) => (boxes.length ? [{ type: "path", path: boxes.join(""), fillcolor, line: { width: 0 }, ...more }] : []);

  function barShapes(shown, opacity) {
    const byColour = new Map();
    for (const bar of shown) (byColour.get(colourOf(bar)) ?? byColour.set(colourOf(bar), []).get(colourOf(bar))).push(barBox(bar));
    const outlines = shape(shown.filter((bar) => bar.critical).map(barBox), "rgba(0, 0, 0, 0)", { opacity, line: { color: INK, width: 1 } });
    return [...[...byColour].flatMap(([fill, boxes]) => shape(boxes, fill, { opacity })), ...outlines];
  }

  const setupBoxes = (shown) => shown.filter((bar) => bar.setup).map((bar) => box(bar.lane, bar.setupStart, bar.start, -0.2, 0.2));
  const overdueBoxes = (shown) => shown.filter((bar) => bar.job.isLate && bar.end > bar.job.due).map((bar) => box(bar.lane, Math.max(bar.start, bar.job.due), bar.end, 0.24, 0.42));

  // Spans that are too close to tell apart are drawn as one.
  function downtimeBoxes(lane, from, to) {
    const joined = [], hair = (to - from) / 4000;
    for (const [start, end] of calendars[calendarOf[lane]]) {
      if (end < from || start > to) continue;
      if (joined.length && start - joined.at(-1)[1] < hair) joined.at(-1)[1] = end;
      else joined.push([start, end]);
    }
    const own = breakdowns.filter(([at]) => at === lane).sort((a, b) => a[1] - b[1]);
    const outsideBreakdowns = ([start, end]) => {
      const parts = [];
      for (const [, since, until] of own.filter(([, a, b]) => b > start && a < end)) {
        parts.push([start, since]);
        start = until;
      }
      return [...parts, [start, end]].filter(([a, b]) => a < b);
    };
    return joined.flatMap(outsideBreakdowns).map(([start, end]) => box(lane, start, end, -0.5, 0.5));
  }

  function legendKeys() {
    const keys = [
      bars.some((bar) => bar.setup) && ["setup", SETUP], hasDowntime && [clock ? "off shift" : "unavailable", UNAVAILABLE], jobs.some((job) => job.isLate) && [`past its ${word}'s due date`, LATE],
      ...(view.colourBy === "family" && families.length <= MOST_KEYS ? families.map((name, index) => [short(name, 14), colour(index)]) : []),
      view.colourBy === "family" && bars.some((bar) => bar.family < 0) && ["no family", NO_FAMILY],
    ];
    return keys.filter(Boolean).map(([name, color]) => ({ name, x: [null], y: [null], mode: "markers", marker: { symbol: "square", size: 12, color }, showlegend: true }));
  }

  function rules() {
    const borders = factories.flatMap((factory, lane) => (lane && factory !== factories[lane - 1] ? [lane - 0.5] : []));
    const due = view.job && view.job.due !== null ? [time(view.job.due)] : [];
    const label = { text: `${short(view.job?.name ?? "", 22)} is due`, textposition: "end", textangle: 0, yanchor: "bottom", font: { color: LATE } };
    return [
      ...borders.map((at) => ({ type: "line", xref: "paper", x0: 0, x1: 1, y0: at, y1: at, line: { color: SOFT, width: 1 } })),
      ...(now ? [{ type: "line", yref: "paper", y0: 0, y1: 1, x0: time(now), x1: time(now), line: { color: ACCENT, width: 2 }, label: { ...label, text: "now", font: { color: ACCENT } } }] : []),
      ...due.map((at) => ({ type: "line", yref: "paper", y0: 0, y1: 1, x0: at, x1: at, line: { color: LATE, width: 1.5, dash: "dash" }, label })),
    ];
  }

  // A chart that is not crowded holds everything, and only its labels change with a zoom.
  function visibleArea() {
    const layout = isCrowded && byId("gantt").layout;
    if (!layout) return { from: Math.min(0, firstStart), to: makespan, hasLane: () => true };
    const [from, to] = layout.xaxis.range.map(ticksAt), [last, first] = layout.yaxis.range;
    return { from, to, hasLane: (lane) => first - 0.5 < lane && lane < last + 0.5 };
  }

  function redraw(changes) {
    Object.assign(view, changes);
    const { from, to, hasLane } = visibleArea();
    const shown = bars.filter((bar) => bar.end >= from && bar.setupStart <= to && hasLane(bar.lane));
    const isOverview = shown.length > MOST_BARS, focused = shown.filter(inFocus), faded = shown.filter((bar) => !inFocus(bar));
    const single = !isOverview ? shown : focused.length > MOST_BARS ? [] : focused;
    const marks = (some, opacity) => [...shape(isOverview ? [] : setupBoxes(some), SETUP, { opacity }), ...shape(overdueBoxes(some), LATE, { opacity })];
    byId("overview").hidden = !isOverview;
    byId("coloured").textContent = view.colourBy === "job" ? word : "family";
    return draw("gantt", [barTrace(single), ...(breakdowns.length ? [breakdownTrace()] : []), ...legendKeys(), labelTrace(single)], {
      height: 80 + Math.min(lanes.length * (lanes.length > 30 ? 14 : hasDowntime || families.length ? 34 : 26), 3000),
      margin: margins(lanes), uirevision: "keep the zoom", barmode: "overlay",
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
      xaxis: timeAxis(isCrowded || clock ? { range: [time(clock ? opensAt : firstStart), time(makespan + (makespan - opensAt) / 100)] } : { rangemode: "tozero" }),
      yaxis: axis("", { range: [lanes.length - 0.5, -0.5], showgrid: false, tickvals: [...lanes.keys()], ticktext: lanes.map((lane) => short(lane, 22)), ticklabelstandoff: 6 }),
      shapes: [
        ...(isOverview ? [...barShapes(faded, 0.15), ...barShapes(single.length ? [] : focused, 1)] : []),
        ...marks(faded, 0.15), ...marks(focused, 1),
        // On top, so that an operation or a setup pales where it pauses.
        ...shape([...lanes.keys()].filter(hasLane).flatMap((lane) => downtimeBoxes(lane, from, to)), UNAVAILABLE),
        ...rules(),
      ],
    });
  }

  async function start() {
    choice("colour-by", (colourBy) => redraw({ colourBy }));
    choice("focus", (focus) => redraw({ focus, job: null }));
    await redraw();
    byId("gantt").on("plotly_relayout", () => redraw());
  }

  function showJob(job) {
    for (const button of byId("focus").children) button.setAttribute("aria-pressed", false);
    byId("schedule").scrollIntoView();
    return redraw({ job });
  }

  return { start, showJob, jobNamed: new Map(jobs.map((job) => [job.name, job])) };
}
