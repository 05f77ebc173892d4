"use strict";
// Names only ever go into textContent. Jobs are known by their position, from 0.
const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const [chart, tip, search] = ["chart", "tip", "search"].map(byId);
const rows = [...byId("orders").tBodies[0].rows];
const texts = rows.map((row) =>
  [...row.querySelectorAll("td:not(.number)")].map((cell) => cell.textContent).join("\n").toLowerCase());

const LETTER = 6.4, AXIS = 34, DAY = 86400, FIRST_MONDAY = 4 * DAY, LATE = "#c1121f";
const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const labels = plan.machines.map((name, at) =>
  (name.length > 22 ? name.slice(0, 21) + "…" : name) + (plan.noIdle[at] ? " (no-idle)" : ""));
const left = 12 + 7 * Math.max(...labels.map((label) => label.length));
const rowHeight = Math.max(14, Math.min(40, 560 / labels.length));
const last = labels.length - 1;
const endOf = (machine, job) => plan.starts[machine][job] + plan.times[machine][job];
const horizon = Math.max(endOf(last, rows.length - 1), 1);
let from = 0, to = horizon, width = 0, marked = null, dragged = null, frame = 0;

const two = (number) => String(number).padStart(2, "0");
const xOf = (ticks) => left + ((ticks - from) / (to - from)) * (width - left);
const ticksAt = (x) => from + ((x - left) / (width - left)) * (to - from);

function duration(ticks) {
  if (!plan.clock) return (ticks / 10 ** plan.decimals).toFixed(plan.decimals);
  const seconds = Math.round(Math.abs(ticks) * plan.seconds);
  const text = `${ticks < 0 ? "-" : ""}${Math.floor(seconds / 3600)}:${two(Math.floor(seconds / 60) % 60)}`;
  return plan.clock === "h:mm" ? text : `${text}:${two(seconds % 60)}`;
}

// The day and the time. UTC stands for the clock face.
function moment(ticks) {
  const date = new Date(1000 * Math.round(plan.start + ticks * plan.seconds)), iso = date.toISOString();
  return [`${WEEKDAYS[date.getUTCDay()]} ${iso.slice(0, 10)}`, iso.slice(11, date.getUTCSeconds() ? 19 : 16)];
}

const when = (ticks) => (plan.start === null ? duration(ticks) : moment(ticks).join(" "));

function roundMarks() {
  const least = Math.max(((to - from) * 105) / (width - left), 1);
  const decimal = (size) => [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(size))).find((step) => step >= size);
  let step = decimal(least), origin = 0;
  if (plan.clock || plan.start !== null) {
    const seconds = least * plan.seconds;
    step = (plan.clockSteps.find((one) => one >= seconds) ?? 28 * DAY * decimal(Math.max(seconds / 28 / DAY, 1))) / plan.seconds;
    origin = plan.start === null ? 0 : (FIRST_MONDAY - plan.start) / plan.seconds;
  }
  const first = Math.ceil((from - origin) / step - 1e-9), count = Math.floor((to - origin) / step) - first + 1;
  return Array.from({ length: Math.max(count, 0) }, (_, at) => origin + (first + at) * step);
}

function element(name, attributes, text = "") {
  const made = document.createElementNS(chart.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.textContent = text;
  return made;
}

function axis(bottom) {
  return roundMarks().flatMap((ticks, at) => {
    const x = xOf(ticks), [day, time] = plan.start === null ? ["", duration(ticks)] : moment(ticks);
    const centred = { x, "text-anchor": x > width - 45 ? "end" : "middle" };
    return [
      element("path", { d: `M${x} 0V${bottom}`, stroke: "#e4e4e4" }),
      element("text", { ...centred, y: bottom + 13 }, time),
      element("text", { ...centred, y: bottom + 27 }, at === 0 || time === "00:00" ? day : ""),
    ];
  });
}

// Bars that look alike are one path, which keeps ten thousand of them quick.
function bars() {
  const paths = new Map(), names = [], narrow = (to - from) / horizon * rows.length > 150;
  const box = (fill, faint, x, y, length, height) => {
    const key = `${fill} ${faint}`;
    if (!paths.has(key)) paths.set(key, []);
    paths.get(key).push(`M${x.toFixed(1)} ${y}h${length.toFixed(1)}v${height}h${-length.toFixed(1)}z`);
  };
  labels.forEach((_, machine) => {
    const y = (machine + 0.12) * rowHeight, height = 0.66 * rowHeight;
    for (let job = Math.max(jobAt(machine, from), 0); job < rows.length && plan.starts[machine][job] < to; job++) {
      const x = Math.max(xOf(plan.starts[machine][job]), left), faint = marked !== null && !marked.has(job);
      const length = Math.min(xOf(endOf(machine, job)), width) - x;
      if (length <= 0) continue;
      const shown = marked && !faint ? Math.max(length, 3) : length;
      box(marked && !faint && length < 3 ? "#1a1a1a" : plan.colours[job % plan.colours.length], faint, x, y, shown, height);
      if (plan.late[job]) box(LATE, faint, x, y + height + 0.5, length, 0.12 * rowHeight);
      const name = plan.names[job], position = name.length > 3 ? String(job + 1) : name;
      const label = [name, position].find((text) => LETTER * text.length + 1 <= length);
      const place = { x: x + length / 2, y: y + height / 2 + 4, "text-anchor": "middle", opacity: faint ? 0.3 : 1 };
      if (label) names.push(element("text", place, label));
    }
  });
  const shapes = [...paths].map(([key, parts]) => {
    const [fill, faint] = key.split(" "), stroke = narrow || fill === LATE ? "none" : "#333";
    return element("path", { d: parts.join(""), fill, stroke, "stroke-width": 0.5, opacity: faint === "true" ? 0.18 : 1 });
  });
  return [...shapes, ...names];
}

// The latest job that has started on the machine by then, or -1.
function jobAt(machine, ticks) {
  let low = 0, high = rows.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (plan.starts[machine][middle] <= ticks) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

function draw() {
  width = Math.max(chart.clientWidth, left + 200);
  const bottom = rowHeight * labels.length;
  const names = labels.map((label, at) => element("text", {
    x: left - 6, y: (at + 0.45) * rowHeight + 4, "text-anchor": "end", "font-weight": plan.noIdle[at] ? 700 : 400,
  }, label));
  chart.setAttribute("viewBox", `0 0 ${width} ${bottom + AXIS}`);
  chart.replaceChildren(...axis(bottom), ...bars(), ...names);
}

function show(start, length) {
  length = Math.min(Math.max(length, Math.min(horizon, 10)), horizon);
  from = Math.min(Math.max(start, 0), horizon - length);
  to = from + length;
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(draw);
}

function zoom(factor, around = (from + to) / 2) {
  show(around - (around - from) * factor, (to - from) * factor);
}

function mark(jobs) {
  marked = jobs && new Set(jobs);
  rows.forEach((row, job) => row.classList.toggle("chosen", jobs?.length === 1 && jobs[0] === job));
  if (jobs?.length) {
    const [start, end] = [plan.starts[0][jobs[0]], endOf(last, jobs.at(-1))];
    show(start - 0.1 * (end - start), 1.2 * (end - start));
  } else show(0, horizon);
  draw();
}

function pointOf(event) {
  const box = chart.getBoundingClientRect(), scale = width / box.width;
  return [(event.clientX - box.left) * scale, (event.clientY - box.top) * scale];
}

function describe(event) {
  const [x, y] = pointOf(event), machine = Math.floor(y / rowHeight), ticks = ticksAt(x);
  const job = x >= left && machine >= 0 && machine <= last ? jobAt(machine, ticks) : -1;
  tip.hidden = job < 0 || ticks > endOf(machine, job);
  if (tip.hidden) return;
  const late = plan.late[job] ? `, ${duration(plan.late[job])} late` : "";
  tip.textContent = [
    `${job + 1}  ${plan.names[job]}`,
    `${plan.machines[machine]}: ${duration(plan.times[machine][job])}`,
    `${when(plan.starts[machine][job])} to ${when(endOf(machine, job))}`,
    plan.due[job] === null ? "" : `due ${when(plan.due[job])}${late}`,
  ].join("\n").trim();
  tip.style.left = `${Math.max(Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 20), 0)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
}

search.addEventListener("input", () => {
  const wanted = search.value.trim().toLowerCase();
  const found = rows.map((_, job) => job).filter((job) => texts[job].includes(wanted));
  rows.forEach((row, job) => { row.hidden = !texts[job].includes(wanted); });
  byId("found").textContent = wanted ? `${found.length} of ${rows.length}` : "";
  mark(wanted ? found : null);
});
rows.forEach((row, job) => row.addEventListener("click", () => {
  mark(row.classList.contains("chosen") ? null : [job]);
  chart.scrollIntoView({ block: "nearest" });
}));
chart.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(event.deltaY > 0 ? 1.25 : 0.8, ticksAt(Math.max(pointOf(event)[0], left)));
}, { passive: false });
chart.addEventListener("pointerdown", (event) => {
  dragged = ticksAt(pointOf(event)[0]);
  chart.setPointerCapture(event.pointerId);
});
chart.addEventListener("pointermove", (event) => {
  if (dragged === null) describe(event);
  else show(from + dragged - ticksAt(pointOf(event)[0]), to - from);
});
for (const kind of ["pointerup", "pointercancel", "pointerleave"]) {
  chart.addEventListener(kind, () => { dragged = null; tip.hidden = true; });
}
byId("zoom-in").addEventListener("click", () => zoom(0.5));
byId("zoom-out").addEventListener("click", () => zoom(2));
byId("whole").addEventListener("click", () => {
  search.value = "";
  search.dispatchEvent(new Event("input"));
});
addEventListener("resize", draw);
draw();
