// The chart's rows, and the lookups in calendars and usage profiles that drawing them needs.

const stepsOf = (job) => range(data.firstStep[job], data.firstStep[job + 1]);
const jobColour = (job) => data.jobColours[job % data.jobColours.length];
const isInBuffer = (step) => data.stepNumber[step] === 0;
const workOf = (job) => stepsOf(job).filter((step) => !isInBuffer(step));
const FIXED = new Set(data.fixed);
const PINNED = new Set(data.pinned);
const MOVED = new Map(data.changes?.moved.map(([step, ...before]) => [step, before]));
const HAS_DUE_DATES = data.plans[0].jobs.some((job) => job.due !== null);
const CLOSED_KINDS = {
  pause: "Closed",
  stop: "Closed, no step under way",
  empty: "Closed and empty",
  unlisted: "Closes as usual, not drawn",
};

const jobsByStart = (plan) =>
  range(0, plan.jobs.length).sort((a, b) => plan.jobs[a].start - plan.jobs[b].start);

/** Machines, buffers, resources and a lane of due dates; or jobs. */
function rowsOf(plan, byJob) {
  if (byJob) {
    const calendar = data.calendars[data.commonCalendar];
    const rowOf = (job) => ({ name: data.jobs[job][0], steps: workOf(job), job, calendar });
    return jobsByStart(plan).map(rowOf);
  }
  const served = data.machines.map(() => []);
  for (const step of plan.order) served[plan.machine[step]].push(step);
  const rows = data.rows.map(({ name, machines, usage }) =>
    usage === null
      ? { name, steps: served[machines[0]], calendar: calendarOf(machines[0]) }
      : { name, steps: [], usage: plan.usages[usage], users: usersOf(usage, machines, served) },
  );
  return HAS_DUE_DATES ? [...rows, { name: "Due dates", steps: [], isDueLane: true }] : rows;
}

/** The steps that stay in a buffer's places, or that need a resource. */
const usersOf = (usage, places, served) => data.users[usage] ?? places.flatMap((k) => served[k]);

const calendarOf = (machine) => data.calendars[data.calendarOf[machine]];

/** How many of the rising values are at most `value`. */
function countUpTo(values, value) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Of periods given as rising starts and ends, those that overlap a span. */
function periodsIn([starts, ends], from, to) {
  const found = [];
  for (let k = countUpTo(ends, from); starts[k] < to; k++) found.push([starts[k], ends[k]]);
  return found;
}

/** A span on a machine, cut into its open parts. A booking may begin or end in closed time. */
function openParts(machine, from, to) {
  const calendar = calendarOf(machine);
  if (!calendar || from === to) return [[from, to]];
  const inside = periodsIn(calendar.closed, from, to).filter(([a, b]) => from <= a && b <= to);
  const cuts = [from, ...inside.flat(), to];
  const parts = range(0, cuts.length / 2).map((k) => cuts.slice(2 * k, 2 * k + 2));
  const open = parts.filter(([start, end]) => start < end);
  return open.length ? open : [[from, to]];
}

const lengthOf = (parts) => parts.reduce((sum, [from, to]) => sum + to - from, 0);
