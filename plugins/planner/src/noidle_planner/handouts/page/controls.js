// The table of orders, and what the user can do.

const tip = byId("tip");
const search = byId("search");
const machineChoice = byId("machine");
const dayChoice = byId("day");
const table = byId("orders");
const rows = [...table.tBodies[0].rows];

const START_COLUMN = 2; // The end follows it, and then the due date if there are any.
const dateColumns = plan.due.some((due) => due !== null) ? 3 : 2;
const textsOf = (cells) => [...cells].map((cell) => cell.textContent);
// Routes are not searched, or "2" would find every order on Kiln 2.
const routeColumn = plan.hasStages ? textsOf(table.tHead.rows[0].cells).indexOf("Route") : null;
const searchedTexts = rows.map((row) => {
  const cells = [...row.querySelectorAll("td:not(.number)")];
  return textsOf(cells.filter((cell) => cell.cellIndex !== routeColumn)).join("\n").toLowerCase();
});
const datesOfWholeJobs = rows.map((row) =>
  textsOf(row.cells).slice(START_COLUMN, START_COLUMN + dateColumns));

// A last column, which shows while a machine or a stage is chosen.
const hasChangeovers = plan.changes.some((ofMachine) => Object.keys(ofMachine).length > 0);
if (hasChangeovers) {
  table.tHead.rows[0].appendChild(document.createElement("th")).textContent = "Changeover";
  for (const row of rows) row.insertCell();
}

const machinesByChoice = new Map(); // by the value of a machine's or a stage's option
let listedJobs = [...rows.keys()]; // in the sequence of the table's rows
let draggedTicks = null;

// The start and the end of the chosen day, or of the whole plan.
function chosenPeriod() {
  if (dayChoice.value === "") return [plan.begin, horizon];
  const midnight = Number(dayChoice.value);
  return [Math.max(midnight, plan.begin), Math.min(midnight + DAY / plan.seconds, horizon)];
}

// Let these jobs stand out, and show them. With null, none is faint.
function mark(jobs) {
  markedJobs = jobs === null ? null : new Set(jobs);
  const onlyJob = jobs?.length === 1 ? jobs[0] : null;
  rows.forEach((row, job) => row.classList.toggle("chosen", job === onlyJob));
  if (jobs?.length) {
    const start = jobs.reduce((least, job) => Math.min(least, plan.entered[job]), Infinity);
    const length = jobs.reduce((most, job) => Math.max(most, plan.done[job]), start) - start;
    const margin = 0.1 * length;
    show(start - margin, length + 2 * margin);
  } else {
    const [start, end] = chosenPeriod();
    show(start, end - start);
  }
  draw();
}

// In the chart's own pixels.
function pointOf(event) {
  const box = chart.getBoundingClientRect();
  const scale = width / box.width;
  return {
    x: (event.clientX - box.left) * scale,
    y: (event.clientY - box.top) * scale + chart.viewBox.baseVal.y,
  };
}

function operationAt({ x, y }) {
  const machine = shownMachines[Math.floor(y / rowHeight)];
  if (x < left || machine === undefined) return null;
  const ticks = ticksAt(x);
  const isThere = (job) => plan.starts[machine][job] <= ticks && ticks <= plan.ends[machine][job];
  const job = queues[machine].find(isThere);
  return job === undefined ? null : { machine, job };
}

// Such as "from Press A", and "on to Kiln 2".
function neighboursOf(machine, job) {
  const route = everyMachine.filter((other) => takes(other, job));
  const step = route.indexOf(machine);
  const texts = [];
  if (step > 0) texts.push(`from ${plan.machines[route[step - 1]]}`);
  if (step < route.length - 1) texts.push(`on to ${plan.machines[route[step + 1]]}`);
  return texts;
}

function describe({ machine, job }) {
  let work = `${plan.machines[machine]}: ${workingTime(plan.times[machine][job])}`;
  if (plan.changes[machine][job]) work += `, after a changeover of ${plan.changes[machine][job]}`;
  const lines = [
    `${job + 1}  ${plan.names[job]}`,
    work,
    `${when(plan.starts[machine][job])} to ${when(plan.ends[machine][job])}`,
  ];
  const neighbours = plan.hasStages ? neighboursOf(machine, job) : [];
  if (neighbours.length > 0) lines.push(neighbours.join(", "));
  if (plan.due[job] !== null) {
    const late = plan.late[job] ? `, ${inWords(plan.late[job])} late` : "";
    lines.push(`due ${when(plan.due[job])}${late}`);
  }
  return lines.join("\n");
}

function showTip(event) {
  const operation = operationAt(pointOf(event));
  tip.hidden = operation === null;
  if (tip.hidden) return;
  tip.textContent = describe(operation);
  const furthestLeft = innerWidth - tip.offsetWidth - 20;
  tip.style.left = `${Math.max(Math.min(event.clientX + 12, furthestLeft), 0)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
}

// In parts, so that a narrow screen can leave out the year and break the line before the time.
function writeDate(cell, text) {
  const parts = text.match(/^(\w+ )(\d{4}-)(\S+)( .*)$/);
  if (parts === null) {
    cell.replaceChildren(text);
    return;
  }
  const [, weekday, year, monthAndDay, time] = parts;
  const yearSpan = document.createElement("span");
  yearSpan.className = "year";
  yearSpan.textContent = year;
  const daySpan = document.createElement("span");
  daySpan.append(weekday, yearSpan, monthAndDay);
  cell.replaceChildren(daySpan, time);
}

function isOnTheChosenDay(start, end) {
  if (dayChoice.value === "") return true;
  const [dayStart, dayEnd] = chosenPeriod();
  // An operation of no time counts on the day on which it starts.
  return start < dayEnd && (end > dayStart || start >= dayStart);
}

// With the machines of one stage, the row has the times of the job's operation there.
function refreshRow(job, machines, wanted) {
  const row = rows[job];
  const machine = machines === null ? null : machines.find((one) => takes(one, job));
  if (machine === undefined) {
    row.hidden = true;
    return;
  }
  const start = machine === null ? plan.entered[job] : plan.starts[machine][job];
  const end = machine === null ? plan.done[job] : plan.ends[machine][job];
  const passesBy = machine !== null && start === end && !plan.changes[machine][job];
  row.hidden = passesBy || !searchedTexts[job].includes(wanted) || !isOnTheChosenDay(start, end);
  row.classList.toggle("past", plan.now !== null && end <= plan.now);
  const dates = machine === null ? datesOfWholeJobs[job] : [when(start), when(end)];
  dates.forEach((text, number) => writeDate(row.cells[START_COLUMN + number], text));
  if (hasChangeovers) {
    row.lastChild.textContent = plan.changes[machine]?.[job] ?? "";
    row.lastChild.hidden = machine === null;
  }
}

// Put these jobs' rows first, in this sequence.
function listFirst(jobs) {
  const wanted = [...new Set([...jobs, ...rows.keys()])];
  if (wanted.every((job, place) => job === listedJobs[place])) return;
  for (const job of wanted) table.tBodies[0].append(rows[job]);
  listedJobs = wanted;
}

// Take as few of the style sheet's steps as let the table fit the window.
function fitTable() {
  table.className = "";
  for (const step of ["tight", "tighter", "tightest"]) {
    if (table.offsetWidth > table.parentElement.clientWidth) table.classList.add(step);
  }
}

// The table and the chart, for the chosen machine and day and the text that is sought.
function refresh() {
  const wanted = search.value.trim().toLowerCase();
  const machines = machinesByChoice.get(machineChoice.value) ?? null;
  shownMachines = machines ?? everyMachine;
  if (hasChangeovers) table.tHead.rows[0].lastChild.hidden = machines === null;
  for (const job of rows.keys()) refreshRow(job, machines, wanted);
  listFirst(machines?.flatMap((machine) => queues[machine]) ?? []);
  fitTable();

  const choices = [machineChoice, dayChoice].filter((choice) => choice.value !== "");
  byId("view").textContent = choices.map((choice) => choice.selectedOptions[0].text).join(", ");
  byId("view").hidden = choices.length === 0;
  const found = [...rows.keys()].filter((job) => !rows[job].hidden);
  const isFiltered = wanted !== "" || found.length < rows.length;
  byId("found").textContent = isFiltered ? `${found.length} of ${rows.length}` : "";
  mark(wanted ? found : null);
}

function offerDays() {
  dayChoice.hidden = plan.start === null || plan.length * plan.seconds > 1000 * DAY;
  if (dayChoice.hidden) return;
  const [first, last] = [plan.begin, horizon].map((ticks) => plan.start + ticks * plan.seconds);
  for (let midnight = Math.floor(first / DAY) * DAY; midnight < last; midnight += DAY) {
    const ticks = (midnight - plan.start) / plan.seconds;
    dayChoice.add(new Option(moment(ticks).day, ticks));
  }
}

function offerMachines() {
  const offer = (list, text, value, machines) => {
    list.append(new Option(text, value));
    machinesByChoice.set(value, machines);
  };
  plan.stages.forEach(({ name, machines, isAGroup }, number) => {
    let list = machineChoice;
    if (isAGroup) {
      list = machineChoice.appendChild(document.createElement("optgroup"));
      list.label = name;
    }
    if (machines.length > 1) offer(list, `${name}, all machines`, `stage ${number}`, machines);
    for (const machine of machines) offer(list, plan.machines[machine], `${machine}`, [machine]);
  });
}

offerMachines();
offerDays();

for (const control of [search, machineChoice, dayChoice]) {
  control.addEventListener("input", refresh);
}
rows.forEach((row, job) => {
  row.addEventListener("click", () => {
    mark(row.classList.contains("chosen") ? null : [job]);
    chart.scrollIntoView({ block: "nearest" });
  });
});
chart.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(event.deltaY > 0 ? 1.25 : 0.8, ticksAt(Math.max(pointOf(event).x, left)));
}, { passive: false });
chart.addEventListener("pointerdown", (event) => {
  draggedTicks = ticksAt(pointOf(event).x);
  chart.setPointerCapture(event.pointerId);
});
chart.addEventListener("pointermove", (event) => {
  if (draggedTicks === null) showTip(event);
  else show(from + draggedTicks - ticksAt(pointOf(event).x), to - from);
});
for (const kind of ["pointerup", "pointercancel", "pointerleave"]) {
  chart.addEventListener(kind, () => {
    draggedTicks = null;
    tip.hidden = true;
  });
}
byId("zoom-in").addEventListener("click", () => zoom(0.5));
byId("zoom-out").addEventListener("click", () => zoom(2));
byId("whole").addEventListener("click", () => {
  for (const control of [search, machineChoice, dayChoice]) control.value = "";
  refresh();
});
addEventListener("resize", draw);
addEventListener("resize", fitTable);
// Paper has its own width, whatever the window's.
for (const kind of ["beforeprint", "afterprint"]) {
  addEventListener(kind, () => {
    isPrinting = kind === "beforeprint";
    draw();
  });
}
refresh();
