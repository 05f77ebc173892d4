// Drawing the chart.

const chart = byId("chart");
const everyMachine = plan.machines.map((_, machine) => machine);
const stageOf = plan.stages.flatMap((stage) => stage.machines.map(() => stage)); // by machine
const takes = (machine, job) => plan.starts[machine][job] !== null;

// Each machine's jobs, in turn.
const queues = everyMachine.map((machine) => {
  const [starts, ends] = [plan.starts[machine], plan.ends[machine]];
  const jobs = [...plan.names.keys()].filter((job) => takes(machine, job));
  return jobs.sort((one, other) => starts[one] - starts[other] || ends[one] - ends[other]);
});

// In pixels.
const LETTER_WIDTH = 6.4;
const AXIS_HEIGHT = 34;
const PAPER_WIDTH = 1040;
const PHONE_WIDTH = 600;
const THINNEST_MARKED_BAR = 3;
const TRIANGLE_UP = "m0 -3l5 9h-10z";
const TRIANGLE_DOWN = "m0 6l5 -9h-10z";

// What the user has chosen to see.
let shownMachines = everyMachine;
let from = plan.begin;
let to = horizon;
let markedJobs = null; // If it is a set, all other jobs are faint.
let isPrinting = false;

// The layout of the latest drawing, in pixels. The names stand before `left`.
let width = 0;
let left = 0;
let rowHeight = 0;
let pendingFrame = 0;

const xOf = (ticks) => left + ((ticks - from) / (to - from)) * (width - left);
const ticksAt = (x) => from + ((x - left) / (width - left)) * (to - from);
const isFaint = (job) => markedJobs !== null && !markedJobs.has(job);

function element(name, attributes, text = "") {
  const made = document.createElementNS(chart.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.textContent = text;
  return made;
}

const centred = (x, y, text) => element("text", { x, y, "text-anchor": "middle" }, text);

function timeAxis(bottom) {
  // Over more than two weeks, a weekday stands in place of 00:00, and the marks can be closer.
  const countsDays = plan.start !== null && (to - from) * plan.seconds > 14 * DAY;
  let pixelsApart = countsDays ? 72 : 105;
  if (width < PHONE_WIDTH) pixelsApart = 60;
  const marks = roundMarks(from, to, Math.max(((to - from) * pixelsApart) / (width - left), 1));
  const elements = [];
  let takenUntil = -Infinity; // by the latest day that is written
  for (const ticks of marks) {
    const x = xOf(ticks);
    let { day, time } = plan.start === null ? { day: "", time: duration(ticks) } : moment(ticks);
    if (width < PHONE_WIDTH) day = day.replace(/\d{4}-/, "");
    const beginsADay = time === "00:00";
    if (countsDays && beginsADay) {
      const [weekday, date] = day.split(" ");
      time = weekday;
      day = date;
    }
    const halfDay = (LETTER_WIDTH * day.length) / 2;
    const middle = Math.min(x, width - halfDay);
    const showsDay = (ticks === marks[0] || beginsADay) && middle - halfDay >= takenUntil;
    if (showsDay) takenUntil = middle + halfDay + 3;
    elements.push(
      element("path", { d: `M${x} 0V${bottom}`, stroke: "#d4d4d4" }),
      centred(Math.min(x, width - (LETTER_WIDTH / 2) * time.length), bottom + 13, time),
      centred(middle, bottom + 27, showsDay ? day : ""),
    );
  }
  return elements;
}

// The visible part of a span of time. Its length is not positive if there is none.
function visible(start, end) {
  const x = Math.max(xOf(start), left);
  return { x, length: Math.min(xOf(end), width) - x };
}

// Boxes that look alike become one path, which keeps ten thousand of them quick.
class Boxes {
  paths = new Map();

  add(fill, faint, { x, length }, y, height) {
    if (length <= 0) return;
    const key = `${fill} ${faint}`;
    if (!this.paths.has(key)) this.paths.set(key, { fill, faint, outlines: [] });
    const across = length.toFixed(1);
    this.paths.get(key).outlines.push(`M${x.toFixed(1)} ${y}h${across}v${height}h${-across}z`);
  }

  elements() {
    const visibleJobs = ((to - from) / plan.length) * plan.names.length;
    const areCrowded = visibleJobs > width / 7;
    return [...this.paths.values()].map(({ fill, faint, outlines }) => {
      const isWork = !Object.values(plan.inks).includes(fill);
      return element("path", {
        d: outlines.join(""),
        fill,
        stroke: isWork && !areCrowded ? "#333" : "none",
        "stroke-width": 0.5,
        opacity: faint ? 0.18 : 1,
      });
    });
  }
}

// An operation's visible spans of work, between its pauses.
function piecesOf(machine, job, pauses) {
  const pieces = [];
  let start = plan.starts[machine][job];
  for (const pause of pauses) {
    pieces.push(visible(start, pause.start));
    start = pause.end;
  }
  return [...pieces, visible(start, plan.ends[machine][job])];
}

// Along the piece, or else upright, or else none.
function labelOn(job, { x, length }, y, height) {
  const text = plan.labels[job];
  const look = { "text-anchor": "middle", opacity: isFaint(job) ? 0.3 : 1 };
  const middleX = x + length / 2;
  const middleY = y + height / 2;
  if (LETTER_WIDTH * text.length + 1 <= length) {
    return element("text", { ...look, x: middleX, y: middleY + 4 }, text);
  }
  if (length < 8 || 5.3 * text.length > height) return null;
  const transform = `translate(${middleX} ${middleY}) rotate(-90)`;
  return element("text", { ...look, y: 3, "font-size": 9, transform }, text);
}

function addRow(machine, row, boxes, labels) {
  const y = (row + 0.1) * rowHeight;
  const height = 0.72 * rowHeight;
  const pausesByJob = new Map();
  for (const [job, start, end] of plan.pauses[machine]) {
    if (!pausesByJob.has(job)) pausesByJob.set(job, []);
    pausesByJob.get(job).push({ start, end });
    boxes.add(plan.colours[job], isFaint(job), visible(start, end), y + height / 2 - 2, 4);
  }
  for (const [job, start, end] of plan.setups[machine]) {
    boxes.add(plan.inks.setup, isFaint(job), visible(start, end), y, height);
  }
  for (const job of queues[machine]) {
    if (plan.starts[machine][job] >= to || plan.ends[machine][job] <= from) continue;
    const pieces = piecesOf(machine, job, pausesByJob.get(job) ?? []);
    for (const piece of pieces.filter(({ length }) => length > 0)) {
      if (markedJobs?.has(job) && piece.length < THINNEST_MARKED_BAR) {
        boxes.add("#1a1a1a", false, { x: piece.x, length: THINNEST_MARKED_BAR }, y, height);
      } else {
        boxes.add(plan.colours[job], isFaint(job), piece, y, height);
      }
      if (plan.late[job]) {
        boxes.add(plan.inks.late, isFaint(job), piece, y + height + 0.5, 0.1 * rowHeight);
      }
    }
    const longest = pieces.reduce((one, other) => (other.length > one.length ? other : one));
    const label = labelOn(job, longest, y, height);
    if (label) labels.push(label);
  }
}

function bars() {
  const boxes = new Boxes();
  const labels = [];
  shownMachines.forEach((machine, row) => {
    for (const [, start, end] of plan.closed[machine]) {
      boxes.add(plan.inks.closed, false, visible(start, end), row * rowHeight, rowHeight);
    }
  });
  shownMachines.forEach((machine, row) => addRow(machine, row, boxes, labels));
  return [...boxes.elements(), ...labels];
}

// The pattern of a stop.
function hatching() {
  const tile = { width: 4, height: 4, patternUnits: "userSpaceOnUse" };
  const pattern = element("pattern", { id: "hatching", ...tile, patternTransform: "rotate(45)" });
  pattern.append(element("path", { d: "M2 0V4", stroke: plan.inks.out }));
  return pattern;
}

// A hatched band for each stop, and a triangle where a campaign begins or ends.
function campaignsOn(machine, row) {
  const elements = [];
  for (const [, start, end] of plan.stops[machine]) {
    const { x, length } = visible(start, end);
    if (length <= 0) continue;
    const band = { x, width: length, y: (row + 0.3) * rowHeight, height: 0.32 * rowHeight };
    elements.push(element("rect", { ...band, fill: "url(#hatching)", stroke: plan.inks.out }));
  }
  const mark = (ticks, triangle) => {
    if (ticks < from || ticks > to) return;
    const d = `M${xOf(ticks)} ${row * rowHeight}${triangle}`;
    elements.push(element("path", { class: "campaign", d, fill: plan.inks.out }));
  };
  for (const [itsMachine, lit, out] of plan.campaigns) {
    if (itsMachine !== machine) continue;
    if (lit !== null) mark(lit, TRIANGLE_UP);
    mark(out, TRIANGLE_DOWN);
  }
  return elements;
}

function veilOverThePast(bottom) {
  if (plan.now === null || plan.now < from) return [];
  const x = xOf(plan.now);
  const veil = { x: left, width: Math.min(x, width) - left, height: bottom };
  return [
    element("rect", { ...veil, fill: "#eee", opacity: 0.6 }),
    element("path", { id: "now", d: `M${x} -12V${bottom}`, stroke: "#000", "stroke-width": 1.5 }),
    element("text", { x: x + 4, y: -3, "font-weight": 700 }, "now"),
  ];
}

// Cut to so many letters, of which some may be its last.
function shortened(name, most, last = 0) {
  if (name.length <= most) return name;
  return `${name.slice(0, most - last - 1)}…${name.slice(name.length - last)}`;
}

function remarkOn(machine) {
  if (queues[machine].length === 0) return "(no orders)";
  return plan.noIdle[machine] ? "(no-idle)" : "";
}

// The one or two lines that name a machine. Those of a stage tend to differ at the end.
function nameLines(machine) {
  const most = width < PHONE_WIDTH ? 10 : 22;
  const last = stageOf[machine].isAGroup ? Math.floor(most / 3) : 0;
  const name = shortened(plan.machines[machine], most, last);
  const remark = remarkOn(machine);
  if (!remark) return [name];
  return rowHeight >= 28 ? [name, remark] : [`${name} ${remark}`];
}

function stageName(stage) {
  return stage.isAGroup ? shortened(stage.name, width < PHONE_WIDTH ? 6 : 18) : "";
}

// A line between any two stages, and the groups' names to the left of their machines'.
function stageMarks(stages) {
  if (!stages.some((stage) => stage.isAGroup)) return [];
  return stages.flatMap((stage) => {
    const rows = shownMachines.filter((machine) => stageOf[machine] === stage).length;
    const top = shownMachines.findIndex((machine) => stageOf[machine] === stage) * rowHeight;
    const y = top + (rows / 2 - 0.05) * rowHeight + 4;
    const name = element("text", { class: "stage", y, "font-weight": 700 }, stageName(stage));
    const line = element("path", { d: `M0 ${top}H${width}`, stroke: "#333", "stroke-width": 0.6 });
    return top === 0 ? [name] : [name, line];
  });
}

function machineName(machine, row) {
  const lines = nameLines(machine);
  return lines.map((line, number) => {
    const y = (row + 0.45) * rowHeight + 4 + 12 * number - 6 * (lines.length - 1);
    const weight = plan.noIdle[machine] && number === 0 ? 700 : 400;
    return element("text", { x: left - 6, y, "text-anchor": "end", "font-weight": weight }, line);
  });
}

function draw() {
  width = isPrinting ? PAPER_WIDTH : Math.max(chart.clientWidth, 300);
  rowHeight = Math.max(14, Math.min(50, 560 / shownMachines.length));
  left = 10 + 7 * Math.max(...shownMachines.flatMap(nameLines).map((line) => line.length));
  const stages = [...new Set(shownMachines.map((machine) => stageOf[machine]))];
  left += 8.5 * Math.max(...stages.map((stage) => stageName(stage).length));
  const top = plan.now === null ? 4 : 14; // room for a triangle, or for the word "now"
  const bottom = rowHeight * shownMachines.length;
  chart.setAttribute("viewBox", `0 ${-top} ${width} ${top + bottom + AXIS_HEIGHT}`);
  chart.replaceChildren(
    ...timeAxis(bottom),
    ...bars(),
    hatching(),
    ...shownMachines.flatMap(campaignsOn),
    ...veilOverThePast(bottom),
    ...shownMachines.flatMap(machineName),
    ...stageMarks(stages),
  );
}

// Show so many ticks from this start, or the nearest span that lies within the plan.
function show(start, length) {
  length = Math.min(Math.max(length, 10), plan.length);
  from = Math.min(Math.max(start, plan.begin), horizon - length);
  to = from + length;
  cancelAnimationFrame(pendingFrame);
  pendingFrame = requestAnimationFrame(draw);
}

function zoom(factor, around = (from + to) / 2) {
  show(around - (around - from) * factor, (to - from) * factor);
}
