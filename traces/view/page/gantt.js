// Plotly slows down with every bar. Beyond this many in view, each colour becomes one shape, and setups are left out.
const MOST_BARS = 6000, MOST_KEYS = 20;
const LATE = "#c4281c", SETUP = "#4a5466", UNAVAILABLE = "rgba(222, 226, 233, 0.82)", NO_FAMILY = "#b8ad8f";

function ganttChart({ decimals, clock, now, lanes, factories, families, calendars, calendarOf, critical: { hover }, ...packed }) {
  const { length, time, ticksAt, timeText, lengthText, timeAxis } = (clock ? dateScale : numberScale)(decimals, clock);
  const jobs = packed.jobs.map(([name, end, due], index) => ({ name, end, due, index, isLate: due !== null && end > due }));
  // Critical bars come last, so that no neighbour covers their outline.
  const bars = packed.bars
    .map(([job, step, lane, start, end, critical, family, setup = 0, lead = 0]) => ({ job: jobs[job], step, lane, start, end, critical, family, setup, setupStart: start - lead }))
    .sort((a, b) => a.critical - b.critical);
  const makespan = jobs.reduce((latest, job) => Math.max(latest, job.end), 0);
  const hasDowntime = calendars.some((spans) => spans.length), isCrowded = bars.length > MOST_BARS;
  const view = { colourBy: "job", focus: "all", job: null };

  const colourOf = (bar) => (view.colourBy === "job" ? colour(bar.job.index) : bar.family < 0 ? NO_FAMILY : colour(bar.family));
  const inFocus = (bar) => (view.job ? bar.job === view.job : { all: true, critical: bar.critical, late: bar.job.isLate }[view.focus]);

  function describe({ job, step, lane, start, end, critical, family, setup }) {
    const paused = calendars[calendarOf[lane]].reduce((sum, [from, to]) => sum + (start <= from && to <= end ? to - from : 0), 0);
    return [
      `<b>job ${plain(job.name)}</b>, operation ${plain(step)}`,
      `${plain(lanes[lane])}: ${timeText(start)} to ${timeText(end)}${paused ? `, paused for ${lengthText(paused)}` : ""}`,
      family >= 0 && `family ${plain(families[family])}${setup ? `, after a setup of ${lengthText(setup)}` : ""}`,
      job.due !== null && `the job is due at ${timeText(job.due)}, and ${job.isLate ? `ends ${lengthText(job.end - job.due)} late` : "on time"}`,
      critical && hover,
    ].filter(Boolean).join("<br>");
  }

  function barTrace(shown) {
    const each = (value) => shown.map(value), isSmall = shown.length <= 600 && innerWidth > 600;
    const label = (bar) => short(view.colourBy === "job" ? bar.job.name : families[bar.family] ?? "", 14);
    return {
      type: "bar", orientation: "h", width: 0.78, showlegend: false,
      y: each((bar) => bar.lane), base: each((bar) => time(bar.start)), x: each((bar) => length(bar.end - bar.start)),
      marker: {
        color: each(colourOf), opacity: each((bar) => (inFocus(bar) ? 1 : 0.15)),
        line: { color: each((bar) => (bar.critical ? INK : "#fff")), width: each((bar) => (bar.critical ? 2 : 0.6) * (isSmall ? 1 : 0.5)) },
      },
      ...(isSmall && { text: each(label), textposition: "inside", insidetextanchor: "middle", textangle: 0, textfont: { color: each((bar) => (inFocus(bar) ? INK : "#b4bcc9")), size: 11 } }),
      hoverinfo: "text", hovertext: each(describe),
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
    return joined.map(([start, end]) => box(lane, start, end, -0.5, 0.5));
  }

  function legendKeys() {
    const keys = [
      bars.some((bar) => bar.setup) && ["setup", SETUP], hasDowntime && [clock ? "off shift or down" : "unavailable", UNAVAILABLE], jobs.some((job) => job.isLate) && ["past its job's due date", LATE],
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

  // A chart that is not crowded holds everything, and is not drawn again after a zoom.
  function visibleArea() {
    const layout = isCrowded && byId("gantt").layout;
    if (!layout) return { from: 0, to: makespan, hasLane: () => true };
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
    byId("coloured").textContent = view.colourBy;
    return draw("gantt", [barTrace(single), ...legendKeys()], {
      height: 80 + Math.min(lanes.length * (lanes.length > 30 ? 14 : hasDowntime || families.length ? 34 : 26), 3000),
      margin: margins(lanes), uirevision: "keep the zoom", uniformtext: { mode: "hide", minsize: 9 },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
      xaxis: timeAxis(isCrowded || clock ? { range: [time(0), time(makespan * 1.01)] } : { rangemode: "tozero" }),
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
    if (isCrowded) byId("gantt").on("plotly_relayout", () => redraw());
  }

  function showJob(job) {
    for (const button of byId("focus").children) button.setAttribute("aria-pressed", false);
    byId("schedule").scrollIntoView();
    return redraw({ job });
  }

  return { start, showJob, lengthText: clock && lengthText, jobNamed: new Map(jobs.map((job) => [job.name, job])) };
}
