// Drawing the Gantt chart. A view says what to show; a sheet draws some of its rows at one width.

const stepsOf = (job) => range(data.firstStep[job], data.firstStep[job + 1]);
const jobColour = (job) => data.jobColours[job % data.jobColours.length];
const HAS_DUE_DATES = data.plans[0].jobs.some((job) => job.due !== null);
const RIGHT_MARGIN = 14;
const NARROWEST_LABEL = 9;
const BOLD = 1.18; // how much wider bold text can be

const jobsByStart = (plan) =>
  range(0, plan.jobs.length).sort((a, b) => plan.jobs[a].start - plan.jobs[b].start);

/** The chart's rows: machines and then a lane of due dates, or jobs. */
function rowsOf(plan, byJob) {
  if (byJob) {
    return jobsByStart(plan).map((job) => ({ name: data.jobs[job][0], steps: stepsOf(job), job }));
  }
  const machines = data.machines.map(([name]) => ({ name, steps: [] }));
  for (const step of plan.order) machines[plan.machine[step]].steps.push(step);
  const rows = data.flowOrder.map((machine) => machines[machine]);
  return HAS_DUE_DATES ? [...rows, { name: "Due dates", steps: [], isDueLane: true }] : rows;
}

class Sheet {
  constructor(view, rows, width) {
    Object.assign(this, { view, plan: view.plan, rows, width });
    this.pitch = clamp(Math.floor(560 / view.rows.length), 18, 40);
    this.barHeight = Math.round(this.pitch * 0.7);
    this.height = rows.length * this.pitch + 4;
    const widest = largest(view.rows.map((row) => textWidth(row.name, 12)));
    this.left = Math.ceil(clamp(widest * BOLD, 60, width / 4)) + 14;
    this.span = width - this.left - RIGHT_MARGIN;
    this.marks = timeMarks(view.from, view.to, this.span / (CLOCK ? 80 : 70));
    this.rowOf = new Map(rows.flatMap((row, k) => row.steps.map((step) => [step, k])));
  }

  /** Positions far outside are drawn just outside, because huge coordinates render badly. */
  x(tick) {
    const at = this.left + ((tick - this.view.from) / (this.view.to - this.view.from)) * this.span;
    return Math.round(clamp(at, this.left - 20, this.width + 20) * 10) / 10;
  }

  tickAt(x) {
    return this.view.from + ((x - this.left) / this.span) * (this.view.to - this.view.from);
  }

  y(row) {
    return (row + 0.5) * this.pitch + 3;
  }

  box(from, to, row, height = this.barHeight) {
    const x = this.x(from);
    const full = this.x(to) - x;
    const width = (full > 4 ? full - 1 : Math.max(full, from === to ? 1.5 : 0.4)).toFixed(1);
    return `M${x} ${this.y(row) - height / 2}h${width}v${height}h-${width}z`;
  }

  bar(step) {
    return this.box(this.plan.start[step], this.plan.end[step], this.rowOf.get(step));
  }

  shows(step) {
    return this.plan.freed[step] >= this.view.from && this.plan.start[step] <= this.view.to;
  }

  axis() {
    const height = CLOCK ? 38 : 24;
    const at = (tick, label) => Math.min(this.x(tick), this.width - textWidth(label, 7));
    const marks = this.marks.map(({ tick, label, day }) => [
      text("middle", at(tick, label), height - 6, label),
      day && text("middle strong", at(tick, day), 16, day),
    ]);
    const unit = !CLOCK && text("", 0, height - 6, UNIT ? `Time (${UNIT})` : "Time");
    return picture(this.width, height, unit, marks);
  }

  body() {
    const { plan, view } = this;
    const seen = [...this.rowOf.keys()].filter(this.shows, this);
    const [links, outlines] = view.showCritical ? this.criticalPath() : [];
    const everything = [links, this.bars(seen), outlines, this.dueDates(plan.jobs.keys())];
    const [x, width, height] = [this.left - 6, this.span + 14, this.height];
    this.pointed = svg("path", { class: "pointed" });
    // An inner picture clips what is drawn in it.
    const plot = svg(
      "svg",
      { x, width, height, viewBox: `${x} 0 ${width} ${height}` },
      this.ground(),
      svg("g", { class: view.job === null ? "" : "faded" }, everything),
      view.job !== null && svg("g", { id: "followed" }, this.followed(seen)),
      this.pointed,
    );
    return picture(this.width, height, this.names(), plot);
  }

  names() {
    return this.rows.map((row, k) => {
      const late = this.plan.jobs[row.job]?.lateness > 0;
      const kind = row.isDueLane ? "end" : late ? "name late" : "name";
      const name = shortened(row.name, this.left - 13, 12 * BOLD);
      return text(kind, this.left - 14, this.y(k) + 4, name);
    });
  }

  ground() {
    const [idle, waiting] = [[], []];
    this.rows.forEach((row, k) => {
      if (this.view.byJob) waiting.push(this.waits(row, k));
      else if (!row.isDueLane) idle.push(this.box(this.view.from, this.plan.makespan, k));
    });
    const lines = this.marks.map(({ tick }) => `M${this.x(tick)} 0V${this.height}`);
    return [shapes("idle", idle), shapes("grid", lines), shapes("waiting", waiting)];
  }

  waits({ job, steps }, row) {
    const { start, end, jobs } = this.plan;
    const lines = steps.map((step, k) => {
      const [from, to] = [k ? end[step - 1] : jobs[job].release, start[step]].map(this.x, this);
      return from < to ? `M${from} ${this.y(row)}H${to}` : "";
    });
    return lines.join("");
  }

  bars(steps) {
    const { end, freed } = this.plan;
    const blocked = steps
      .filter((step) => freed[step] > end[step])
      .map((step) => this.box(end[step], freed[step], this.rowOf.get(step), this.barHeight * 0.7));
    const colours = this.view.colourJobs ? data.jobColours : ["var(--busy)"];
    const groups = colours.map(() => []);
    for (const step of steps) groups[data.jobOf[step] % colours.length].push(this.bar(step));
    return [
      shapes("blocked", blocked),
      ...groups.map((bars, k) => shapes("busy", bars, { fill: colours[k] })),
      ...steps.map((step) => this.label(step)),
    ];
  }

  label(step) {
    const from = Math.max(this.x(this.plan.start[step]), this.left);
    const to = Math.min(this.x(this.plan.end[step]), this.left + this.span);
    if (to - from < NARROWEST_LABEL) return null;
    const { byJob } = this.view;
    const forms = byJob ? data.machines[this.plan.machine[step]] : data.jobs[data.jobOf[step]];
    const name = fitting(forms, to - from - 5, 11);
    return name && text("label", (from + to - 1) / 2, this.y(this.rowOf.get(step)) + 4, name);
  }

  /** The path's links and outlines. Where those would blot out the bars, it is underlined. */
  criticalPath() {
    const { start, end } = this.plan;
    const inView = this.plan.critical.filter(this.shows, this);
    const critical = inView.filter((step) => this.rowOf.has(step));
    this.underlines = inView.length > this.span / 10;
    if (this.underlines) {
      const lines = critical.map((step) => {
        const y = this.y(this.rowOf.get(step)) + this.barHeight / 2 + 1;
        return `M${this.x(start[step])} ${y}H${this.x(end[step])}`;
      });
      return [null, shapes("critical", lines)];
    }
    const onPath = this.plan.critical;
    const follows = new Map(onPath.slice(1).map((step, k) => [step, onPath[k]]));
    const links = critical.slice(1).flatMap((step, k) => {
      const [from, to] = [this.rowOf.get(critical[k]), this.rowOf.get(step)];
      if (from === to || follows.get(step) !== critical[k]) return [];
      const edge = (Math.sign(to - from) * this.barHeight) / 2;
      const [x, next] = [this.x(end[critical[k]]), this.x(start[step])];
      return `M${x} ${this.y(from) + edge}V${this.y(to) - edge}H${next}`;
    });
    return [shapes("link", links), shapes("critical", critical.map(this.bar, this))];
  }

  followed(seen) {
    const { job } = this.view;
    const { due } = this.plan.jobs[job];
    return [
      due !== null && shapes("deadline", [`M${this.x(due)} 0V${this.height}`]),
      this.bars(seen.filter((step) => data.jobOf[step] === job)),
      this.dueDates([job]),
    ];
  }

  dueDates(jobs) {
    const { byJob } = this.view;
    const [met, late, spare, overdue, names] = [[], [], [], [], []];
    const lane = this.rows.findIndex((row) => row.isDueLane);
    for (const job of jobs) {
      const { due, completion, lateness } = this.plan.jobs[job];
      if (due === null) continue;
      const isLate = lateness > 0;
      const mark = (y) => (isLate ? late : met).push(`M${this.x(due)} ${y - 6}l6 6l-6 6l-6 -6z`);
      const row = this.rowOf.get(data.firstStep[job + 1] - 1);
      if (row !== undefined) {
        // A due date that was missed lies on the job's bars, so it is drawn above them.
        const y = this.y(row) - (isLate ? this.barHeight / 2 + 2 : 0);
        if (isLate) late.push(`M${this.x(completion) - 7} ${y - 4}h13l-6.5 11z`);
        if (byJob) {
          mark(y);
          (isLate ? overdue : spare).push(`M${this.x(due)} ${y}H${this.x(completion)}`);
        }
      }
      if (lane >= 0) {
        const y = this.y(lane) - this.pitch / 5;
        mark(y);
        if (this.pitch >= 30) names.push(this.dueLabel(job, y + 19));
      }
    }
    const layers = Object.entries({ spare, overdue, due: met, late });
    return [layers.map(([kind, outlines]) => shapes(kind, outlines)), names];
  }

  dueLabel(job, y) {
    const { jobs } = this.plan;
    if (jobs.length > 40) return null;
    const x = this.x(jobs[job].due);
    const others = jobs.filter((other, k) => k !== job && other.due !== null);
    const gaps = others.map((other) => Math.abs(this.x(other.due) - x));
    const room = smallest([...gaps, 2 * (x - this.left), 2 * (this.left + this.span - x) + 16]);
    const name = fitting(data.jobs[job], Math.min(room, 100) - 4, 11 * BOLD);
    return name && text(jobs[job].lateness > 0 ? "label late" : "label", x, y, name);
  }

  /** What lies at a point: a step and its job, a job alone, or nothing. */
  find(x, y) {
    const row = this.rows[Math.floor((y - 3) / this.pitch)];
    if (!row) return null;
    const { start, end, freed, jobs } = this.plan;
    const spans = (from, to, reach) => this.x(from) - reach <= x && x <= this.x(to) + reach;
    if (x >= this.left - 6) {
      for (const [until, reach] of [[end, 0], [freed, 0], [freed, 3]]) {
        const step = row.steps.find((each) => spans(start[each], until[each], reach));
        if (step !== undefined) return { step, job: data.jobOf[step] };
      }
    }
    const isHere = ({ due }) => due !== null && spans(due, due, 6);
    const job = row.isDueLane ? jobs.findIndex(isHere) : row.job;
    return job >= 0 ? { job } : null;
  }

  point(job) {
    const steps = job === undefined ? [] : stepsOf(job);
    this.pointed.setAttribute("d", steps.map((step) => this.bar(step)).join(""));
  }
}
