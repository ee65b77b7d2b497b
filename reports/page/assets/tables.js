// The tiles and the tables.

function fillTable(id, header, rows) {
  const head = html("tr", {}, header.map((cell) => html("th", { scope: "col" }, cell)));
  byId(id).replaceChildren(html("thead", {}, head), html("tbody", {}, rows));
}

const tableRow = (cells) => html("tr", {}, cells.map((cell) => html("td", {}, cell)));

function choosableRow(key, cells, choose) {
  const row = fill(tableRow(cells), { tabindex: 0, "data-key": key }, []);
  row.addEventListener("click", () => choose(key));
  row.addEventListener("keydown", (event) => event.key === "Enter" && choose(key));
  return row;
}

function markRow(id, key) {
  for (const row of byId(id).tBodies[0].rows) {
    row.setAttribute("aria-current", row.dataset.key === String(key));
  }
}

function fillFigures(plan) {
  const tiles = plan.figures.map(([title, value, note]) =>
    html("div", {}, html("dt", {}, title), html("dd", { class: "value" }, value), html("dd", {}, note)),
  );
  byId("figures").replaceChildren(...tiles);
}

function fillMachines(plan) {
  const states = { busy: "Processing", blocked: "Blocked", idle: "Idle" };
  const kinds = Object.keys(states);
  const rows = data.flowOrder.map((machine) => {
    const load = plan.loads[machine];
    const percent = load.shares.map((share) => 100 * share);
    const parts = kinds.map((kind, k) => html("i", { class: kind, style: `width: ${percent[k]}%` }));
    const cells = kinds.map((kind, k) =>
      html("span", { title: duration(load[kind]) }, `${Math.round(percent[k])}%`),
    );
    return tableRow([load.machine, html("div", { class: "shares" }, parts), ...cells]);
  });
  const header = kinds.map((kind) => [html("i", { class: `key ${kind}` }), states[kind]]);
  fillTable("machines", ["Machine", "", ...header], rows);
}

function fillJobs(plan, choose) {
  const verdict = (job) => html("span", { class: job.lateness > 0 ? "late" : "" }, punctuality(job));
  const columns = [
    ["Job", (job) => job.job],
    plan.jobs.some((job) => job.weight !== 1) && ["Weight", (job) => number(job.weight)],
    plan.jobs.some((job) => job.release) && ["Released", (job) => moment(job.release)],
    ["Starts", (job) => moment(job.start)],
    ["Ends", (job) => moment(job.completion)],
    ["Waits", (job) => duration(job.waiting)],
    HAS_DUE_DATES && ["Due", (job) => job.due !== null && moment(job.due)],
    HAS_DUE_DATES && ["Against due date", (job) => job.due !== null && verdict(job)],
  ].filter(Boolean);
  const rows = jobsByStart(plan).map((job) =>
    choosableRow(job, columns.map(([, cell]) => cell(plan.jobs[job])), choose),
  );
  fillTable("jobs", columns.map(([title]) => title), rows);
}

function fillPoints(choose) {
  const rows = data.front.map((point, k) => choosableRow(k, [k + 1, ...point].map(number), choose));
  fillTable("points", ["Point", ...data.objectives], rows);
}
