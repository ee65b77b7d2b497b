// The tiles and the tables.

function fillTable(id, header, rows) {
  const head = html("tr", {}, header.map((cell) => html("th", { scope: "col" }, cell)));
  byId(id).replaceChildren(html("thead", {}, head), html("tbody", {}, rows));
}

const tableRow = (cells) => html("tr", {}, cells.map((cell) => html("td", {}, cell)));

const percent = (share) => `${Math.round(100 * share)}%`;
const keyed = (kind, title) => [html("i", { class: `key ${kind}` }), title];

function shareBar(shares) {
  const parts = shares.map(([kind, share]) => html("i", { class: kind, style: `width: ${100 * share}%` }));
  return html("div", { class: "shares" }, parts);
}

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
  const states = { busy: "Processing", setup: "Set-up", blocked: "Blocked", idle: "Idle" };
  const kinds = Object.keys(states).filter((kind) => kind !== "setup" || plan.setup);
  const rows = plan.loads.map((load) => {
    const cells = kinds.map((kind) =>
      html("span", { title: duration(load[kind]) }, percent(load.shares[kind])),
    );
    return tableRow([load.machine, shareBar(kinds.map((kind) => [kind, load.shares[kind]])), ...cells]);
  });
  fillTable("machines", ["Machine", "", ...kinds.map((kind) => keyed(kind, states[kind]))], rows);
}

function fillUsages(plan) {
  byId("usage").hidden = !plan.usages.length;
  const rows = plan.usages.map(({ name, capacity, peak, share, fullShare }) => {
    const bar = shareBar([["full", fullShare], ["used", share - fullShare], ["idle", 1 - share]]);
    return tableRow([name, bar, number(capacity), number(peak), percent(share), percent(fullShare)]);
  });
  const header = ["Name", "", "Capacity", "Peak", keyed("used", "In use"), keyed("full", "All in use")];
  fillTable("usages", header, rows);
}

function fillLateJobs(plan, choose) {
  byId("late").hidden = !plan.late.length;
  byId("causes").textContent = `Main causes: ${plan.causes}.`;
  const rows = plan.late.map(([job, sentence]) => {
    const lateness = html("span", { class: "late" }, duration(plan.jobs[job].lateness));
    return choosableRow(job, [plan.jobs[job].job, lateness, sentence], choose);
  });
  fillTable("late-jobs", ["Job", "Late by", "Why"], rows);
}

function fillChanges(choose) {
  const { summary, news, jobs } = data.changes;
  byId("changes").hidden = false;
  fill(byId("changes-summary"), {}, [summary, ...news].map((line) => html("p", {}, line)));
  const rows = jobs.map(({ job, name, before, after, words, became_late, why }) => {
    const ends = [before, after].map((end) => end !== null && moment(end));
    const cells = [name, ...ends, html("span", { class: became_late ? "late" : "" }, words), why];
    return job === null ? tableRow(cells) : choosableRow(job, cells, choose);
  });
  if (rows.length) fillTable("changed-jobs", ["Job", "Ended", "Now ends", "Change", "Because of"], rows);
}

/** Breaches stand above the chart, and the other notes below it. */
function fillNotes() {
  for (const [title, isBreach, notes] of data.notes) {
    const section = byId(isBreach ? "breaches" : "notes");
    const list = html("ul", { class: "scroll" }, notes.map((note) => html("li", {}, note)));
    section.hidden = false;
    section.append(html("h2", {}, `${title} `, html("small", {}, number(notes.length))), list);
  }
}

function fillJobs(plan, choose) {
  const verdict = (job) => html("span", { class: job.lateness > 0 ? "late" : "" }, punctuality(job));
  const hasLimit = (job) => job.latest_end !== null;
  const columns = [
    ["Job", (job) => job.job],
    plan.jobs.some((job) => job.weight !== 1) && ["Weight", (job) => number(job.weight)],
    plan.jobs.some((job) => job.release) && ["Released", (job) => moment(job.release)],
    ["Starts", (job) => moment(job.start)],
    ["Ends", (job) => moment(job.completion)],
    ["Waits", (job) => duration(job.waiting)],
    HAS_DUE_DATES && ["Due", (job) => job.due !== null && moment(job.due)],
    HAS_DUE_DATES && ["Against due date", (job) => job.due !== null && verdict(job)],
    plan.jobs.some(hasLimit) && ["Latest end", (job) => hasLimit(job) && moment(job.latest_end)],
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
