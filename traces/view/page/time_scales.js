// How ticks become places on the Gantt chart's axis, and words: as plain numbers, or as dates.
function numberScale(decimals) {
  const time = (ticks) => ticks / 10 ** decimals;
  const text = (ticks) => (decimals ? time(ticks).toFixed(decimals).replace(/\.?0+$/, "") : ticks);
  return { time, length: time, ticksAt: (at) => at * 10 ** decimals, timeText: text, lengthText: text, timeAxis: (more) => axis("time", more) };
}

// Dates are wall-clock times. They are worked out as UTC and passed on as text, so the reader's time zone plays no part.
function dateScale(decimals, { start, seconds }) {
  const zero = Date.parse(`${start}Z`), length = (ticks) => (ticks * seconds * 1000) / 10 ** decimals;
  const date = (ticks) => new Date(Math.min(zero + Math.round(length(ticks)), Date.UTC(9999, 11, 31)));
  const time = (ticks) => date(ticks).toISOString().replace("T", " ").slice(0, -1);
  const weekday = (ticks) => date(ticks).toLocaleDateString("en", { weekday: "short", timeZone: "UTC" });
  const lengthText = (ticks) => {
    const minutes = length(ticks) / 60000;
    return Math.abs(minutes) < 60 ? `${+minutes.toFixed(1)} min` : `${+(minutes / 60).toFixed(1)} h`;
  };
  const tickformatstops = [
    { dtickrange: [null, 86399999], value: "%H:%M\n%a %-d %b" },
    { dtickrange: [86400000, 1209600000], value: "%a %-d %b\n%Y" },
  ];
  return {
    time, length, lengthText,
    ticksAt: (at) => (Date.parse(`${at.replace(" ", "T")}${at.includes(":") ? "" : at.includes(" ") ? ":00" : "T00:00"}Z`) - zero) / length(1),
    timeText: (ticks) => `${weekday(ticks)} ${time(ticks).slice(0, 16)}`,
    timeAxis: (more) => axis("", { type: "date", tickformatstops, ...more }),
  };
}
