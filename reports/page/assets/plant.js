// The layers that only plants have: closed time, set-ups, usage, the line of now, and changes.

function closedTime(sheet) {
  const { from, to } = sheet.view;
  const height = sheet.view.byJob ? sheet.pitch : sheet.pitch - 2;
  return Object.keys(CLOSED_KINDS).map((kind) => {
    const boxes = sheet.rows.flatMap(({ calendar }, row) =>
      calendar ? periodsIn(calendar[kind], from, to).map((p) => sheet.box(...p, row, height)) : [],
    );
    return shapes(`closed-${kind}`, boxes);
  });
}

/** A set-up belongs to the machine, and may overlap the job's step before, so jobs' rows omit it. */
function setups(sheet, steps) {
  const { setupStart, start, machine } = sheet.plan;
  if (!setupStart || sheet.view.byJob) return null;
  const boxes = steps
    .filter((step) => setupStart[step] < start[step])
    .flatMap((step) =>
      openParts(machine[step], setupStart[step], start[step]).map((part) =>
        sheet.box(...part, sheet.rowOf.get(step), sheet.barHeight * 0.45),
      ),
    );
  return shapes("setup", boxes);
}

/** A dashed line joins the parts of a step that closed time has cut. */
function pauses(sheet, steps) {
  const lines = steps.flatMap((step) => {
    const parts = sheet.parts(step);
    const y = sheet.y(sheet.rowOf.get(step));
    return parts.slice(1).map(([from], k) => `M${sheet.x(parts[k][1])} ${y}H${sheet.x(from)}`);
  });
  return shapes("paused", lines);
}

function movedMarks(sheet, steps) {
  const marks = steps
    .filter((step) => MOVED.has(step))
    .map((step) => {
      const [from, to] = sheet.parts(step)[0].map(sheet.x, sheet);
      const size = clamp(to - from, 3, 8);
      const top = sheet.y(sheet.rowOf.get(step)) - sheet.barHeight / 2;
      return `M${from} ${top}h${size}l-${size} 8z`;
    });
  return shapes("moved", marks);
}

function pinMarks(sheet, steps) {
  const marks = steps
    .filter((step) => PINNED.has(step))
    .map((step) => {
      const [from, to] = sheet.parts(step)[0].map(sheet.x, sheet);
      const top = sheet.y(sheet.rowOf.get(step)) - sheet.barHeight / 2;
      return `M${(from + to) / 2 - 4} ${top}a4 4 0 1 0 8 0a4 4 0 1 0 -8 0`;
    });
  return shapes("pinned", marks);
}

/** How much of a buffer or resource is in use. The full height of a row is its capacity. */
function usageProfiles(sheet) {
  const { from, to } = sheet.view;
  const [partly, fully] = [[], []];
  sheet.rows.forEach(({ usage }, row) => {
    if (!usage) return;
    const { times, levels, capacity } = usage;
    const floor = sheet.y(row) + sheet.barHeight / 2;
    for (let k = Math.max(countUpTo(times, from) - 1, 0); times[k] < to; k++) {
      if (!levels[k]) continue;
      const height = (sheet.barHeight * Math.min(levels[k] / capacity, 1)).toFixed(1);
      const [left, right] = [sheet.x(times[k]), sheet.x(times[k + 1])];
      (levels[k] < capacity ? partly : fully).push(`M${left} ${floor}v-${height}H${right}V${floor}z`);
    }
  });
  return [shapes("used", partly), shapes("full", fully)];
}

/** Where the followed job stays in a buffer or takes a resource. */
function usageOfJob(sheet, job) {
  const { start } = sheet.plan;
  const boxes = sheet.rows.flatMap(({ users = [] }, row) =>
    users
      .filter((step) => data.jobOf[step] === job && start[step] < useEnd(sheet.plan, step))
      .map((step) => sheet.box(start[step], useEnd(sheet.plan, step), row)),
  );
  return shapes("full", boxes);
}

const useEnd = (plan, step) => (isInBuffer(step) ? plan.freed : plan.end)[step];

function nowLine(sheet) {
  return data.now > 0 && shapes("now", [`M${sheet.x(data.now)} 0V${sheet.height}`]);
}

function nowLabel(sheet) {
  const { from, to } = sheet.view;
  const shows = data.now > 0 && from <= data.now && data.now <= to;
  return shows && text("middle now-label", sheet.x(data.now), sheet.axisHeight - 2, "▼ now ▼");
}

/** In a job's row: its latest end, and where it ended in the earlier plan. */
function jobMarks(sheet) {
  if (!sheet.view.byJob) return null;
  const [limits, earlier] = [[], []];
  sheet.rows.forEach(({ job }, row) => {
    const [y, half] = [sheet.y(row), sheet.barHeight / 2];
    const [limit, before] = [sheet.plan.jobs[job].latest_end, data.changes?.earlierEnds[job]];
    if (limit !== null) limits.push(`M${sheet.x(limit) - 4} ${y - half}h4v${2 * half}h-4`);
    if ((before ?? null) !== null && before !== sheet.plan.jobs[job].completion) {
      earlier.push(`M${sheet.x(before) - 4} ${y}a4 4 0 1 0 8 0a4 4 0 1 0 -8 0`);
    }
  });
  return [shapes("limit", limits), shapes("earlier", earlier)];
}

/** The keys of the legend that this shop and view need. */
function plantKeys({ plan, byJob, rows }) {
  const isDrawn = (kind) => rows.some(({ calendar }) => calendar?.[kind][0].length);
  const hasUsage = rows.some((row) => row.usage);
  const keys = [
    plan.setupStart && !byJob && ["setup", "Set-up"],
    FIXED.size && ["fixed", "Fixed or begun"],
    ...Object.entries(CLOSED_KINDS).map(([k, words]) => isDrawn(k) && [`closed-${k}`, words]),
    plan.hasPauses && ["paused", "Paused step"],
    data.now > 0 && ["now", "Now"],
    MOVED.size && ["moved", "Moved"],
    PINNED.size && ["pinned", "Pinned"],
    hasUsage && ["used", "In use"],
    hasUsage && ["full", "All in use"],
    byJob && plan.jobs.some((job) => job.latest_end !== null) && ["limit", "Latest end"],
    byJob && data.changes && ["earlier", "End in the earlier plan"],
  ];
  const item = ([kind, words]) => html("li", {}, html("i", { class: `key ${kind}` }), words);
  return keys.filter(Boolean).map(item);
}
