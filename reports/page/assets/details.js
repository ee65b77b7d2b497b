// What the tooltip says about the thing under the pointer: a title, and pairs of name and value.

const MOST_NAMED_USERS = 8;

const timed = (from, to, length = to - from) => `${period(from, to)} (${duration(length)})`;

function describe(plan, found) {
  if (found.row?.usage) return [found.row.name, usageFacts(plan, found.row, found.tick)];
  if (found.closed) return [found.row.name, [[CLOSED_KINDS[found.kind], timed(...found.closed)]]];
  const job = plan.jobs[found.job];
  const facts = found.step === undefined ? jobFacts(job) : stepFacts(plan, found.step);
  return [
    job.job,
    [
      ...facts,
      job.due !== null && ["Job due", `${moment(job.due)} (${punctuality(job)})`],
      job.latest_end !== null && ["Latest end", moment(job.latest_end)],
    ],
  ];
}

function punctuality({ lateness }) {
  if (lateness === 0) return "on time";
  return `${duration(Math.abs(lateness))} ${lateness > 0 ? "late" : "early"}`;
}

function jobFacts(job) {
  return [
    ["Runs", period(job.start, job.completion)],
    ["Waits", duration(job.waiting)],
  ];
}

function stepFacts(plan, step) {
  const [start, end, freed] = [plan.start[step], plan.end[step], plan.freed[step]];
  const machine = plan.machine[step];
  const worked = lengthOf(openParts(machine, start, end));
  const route = workOf(data.jobOf[step]);
  const [place, label] = [route.indexOf(step) + 1, data.stepNumber[step]];
  const setup = plan.setup?.[step];
  const [earlierMachine, earlierStart] = MOVED.get(step) ?? [];
  return [
    ["Step", place === label ? `${label} of ${route.length}` : `${label} (${place} of ${route.length})`],
    ["Machine", data.machines[machine][0]],
    setup && ["Set-up", timed(plan.setupStart[step], start, setup)],
    plan.changeovers[step] && ["Changeover", plan.changeovers[step]],
    ["Processing", timed(start, end, worked)],
    worked < end - start && ["Paused", `${duration(end - start - worked)} while closed`],
    freed > end && ["Blocked", timed(end, freed)],
    data.needs[step] && ["Needs", data.needs[step]],
    plan.rule[step] > 0 && ["Rule", data.rules[plan.rule[step]]],
    data.statuses[step] && ["Status", data.statuses[step]],
    MOVED.has(step) && ["Moved", `was on ${earlierMachine} at ${moment(earlierStart)}`],
    plan.critical.includes(step) && ["Critical", "on the critical path"],
  ];
}

function usageFacts(plan, { usage, users }, tick) {
  const { times, levels, capacity } = usage;
  const k = countUpTo(times, tick) - 1;
  const present = users.filter((step) => plan.start[step] <= tick && tick < useEnd(plan, step));
  const names = present.slice(0, MOST_NAMED_USERS).map((step) => {
    const job = data.jobs[data.jobOf[step]][0];
    return isInBuffer(step) ? job : `${job} on ${data.machines[plan.machine[step]][0]}`;
  });
  return [
    ["In use", `${levels[k] ?? 0} of ${capacity}`],
    k >= 0 && k + 1 < times.length && ["During", timed(times[k], times[k + 1])],
    names.length && ["By", names.join(", ") + (present.length > names.length ? ", …" : "")],
  ];
}
