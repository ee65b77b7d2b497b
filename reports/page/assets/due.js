// Due dates in the Gantt chart, and the marks of jobs that miss them.

const MOST_LATE_MARKS = 150;

function dueDates(sheet, jobs) {
  const { byJob } = sheet.view;
  const [met, late, spare, overdue, names] = [[], [], [], [], []];
  const lane = sheet.rows.findIndex((row) => row.isDueLane);
  const { from, to } = sheet.view;
  const endsLateInView = (job) => job.lateness > 0 && from <= job.completion && job.completion <= to;
  // So many marks would hide the machines' bars; the lane of due dates still has them all.
  const marksEnds =
    byJob || jobs.length === 1 || sheet.plan.jobs.filter(endsLateInView).length <= MOST_LATE_MARKS;
  for (const job of jobs) {
    const { due, completion, lateness } = sheet.plan.jobs[job];
    if (due === null) continue;
    const isLate = lateness > 0;
    const mark = (y) => (isLate ? late : met).push(`M${sheet.x(due)} ${y - 6}l6 6l-6 6l-6 -6z`);
    const row = sheet.rowOf.get(data.firstStep[job + 1] - 1);
    if (row !== undefined) {
      // A due date that was missed lies on the job's bars, so it is drawn above them.
      const y = sheet.y(row) - (isLate ? sheet.barHeight / 2 + 2 : 0);
      if (isLate && marksEnds) late.push(`M${sheet.x(completion) - 7} ${y - 4}h13l-6.5 11z`);
      if (byJob) {
        mark(y);
        (isLate ? overdue : spare).push(`M${sheet.x(due)} ${y}H${sheet.x(completion)}`);
      }
    }
    if (lane >= 0) {
      const y = sheet.y(lane) - sheet.pitch / 5;
      mark(y);
      if (sheet.pitch >= 30) names.push(dueLabel(sheet, job, y + 19));
    }
  }
  const layers = Object.entries({ spare, overdue, due: met, late });
  return [layers.map(([kind, outlines]) => shapes(kind, outlines)), names];
}

function dueLabel(sheet, job, y) {
  const { jobs } = sheet.plan;
  if (jobs.length > 40) return null;
  const x = sheet.x(jobs[job].due);
  const others = jobs.filter((other, k) => k !== job && other.due !== null);
  const gaps = others.map((other) => Math.abs(sheet.x(other.due) - x));
  const room = smallest([...gaps, 2 * (x - sheet.left), 2 * (sheet.left + sheet.span - x) + 16]);
  const name = fitting(data.jobs[job], Math.min(room, 100) - 4, 11 * BOLD);
  return name && text(jobs[job].lateness > 0 ? "label late" : "label", x, y, name);
}
