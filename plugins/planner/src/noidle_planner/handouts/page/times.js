// The plan's data, and its times as text. The three scripts of the page share one scope.
// Jobs are known by their position, from 0. Users' text only ever goes into textContent.
"use strict";

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const horizon = plan.begin + plan.length;

const DAY = 86400;
const FIRST_MONDAY = 4 * DAY; // after the epoch
const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const UP_TO_HOURS = [["h", 3600], ["min", 60], ["s", 1]];
const UP_TO_DAYS = [["d", DAY], ...UP_TO_HOURS];

const twoDigits = (number) => String(number).padStart(2, "0");

// As the shop's file spells its times: 4.25, or 1:30.
function duration(ticks) {
  if (!plan.clock) return (ticks / 10 ** plan.decimals).toFixed(plan.decimals);
  const seconds = Math.round(Math.abs(ticks) * plan.seconds);
  const sign = ticks < 0 ? "-" : "";
  const text = `${sign}${Math.floor(seconds / 3600)}:${twoDigits(Math.floor(seconds / 60) % 60)}`;
  return plan.clock === "h:mm" ? text : `${text}:${twoDigits(seconds % 60)}`;
}

// A length of time in its two largest units, where the unit is known.
function inWords(ticks, units = UP_TO_DAYS) {
  if (plan.seconds === null) return duration(ticks);
  const seconds = ticks * plan.seconds;
  if (seconds < 1 || (plan.clock && seconds < DAY)) return duration(ticks);
  const largest = units.findIndex(([, size]) => seconds >= size);
  const [, step] = units[Math.min(largest + 1, units.length - 1)];
  let rest = Math.round(seconds / step) * step;
  const parts = [];
  for (const [name, size] of units) {
    const count = Math.floor(rest / size);
    if (count) parts.push(`${count} ${name}`);
    rest %= size;
  }
  return parts.join(" ");
}

// Such as "70 h": "2 d 22 h" would be taken for three working days.
const workingTime = (ticks) => (plan.clock ? duration(ticks) : inWords(ticks, UP_TO_HOURS));

// Such as "Mon 2027-03-08" and "06:00". UTC stands for the clock face.
function moment(ticks) {
  const date = new Date(1000 * Math.round(plan.start + ticks * plan.seconds));
  const iso = date.toISOString();
  return {
    day: `${WEEKDAYS[date.getUTCDay()]} ${iso.slice(0, 10)}`,
    time: date.getUTCSeconds() ? iso.slice(11, 19) : iso.slice(11, 16),
  };
}

function when(ticks) {
  if (plan.start === null) return duration(ticks);
  const { day, time } = moment(ticks);
  return `${day} ${plan.showsSeconds ? time : time.slice(0, 5)}`;
}

// The first of 1, 2, 5, 10, 20 and so on that is at least so large.
function decimalStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((digit) => digit * power).find((step) => step >= least);
}

// The round ticks between two times, at least so many apart.
function roundMarks(from, to, leastApart) {
  let step = decimalStep(leastApart);
  let origin = 0;
  if (plan.clock || plan.start !== null) {
    const leastSeconds = leastApart * plan.seconds;
    const months = decimalStep(Math.max(leastSeconds / 28 / DAY, 1));
    const seconds = plan.clockSteps.find((one) => one >= leastSeconds) ?? 28 * DAY * months;
    step = seconds / plan.seconds;
  }
  // From a Monday's midnight, so that days and weeks begin on a mark.
  if (plan.start !== null) origin = (FIRST_MONDAY - plan.start) / plan.seconds;
  const marks = [];
  const last = Math.floor((to - origin) / step);
  for (let count = Math.ceil((from - origin) / step - 1e-9); count <= last; count++) {
    marks.push(origin + count * step);
  }
  return marks;
}
