// Wiring the parts of the page together.

const viewer = new Viewer(follow);
let chosen = 0;

function change(changes) {
  viewer.change(changes);
  const { byJob, job, showCritical, colourJobs } = viewer.view;
  byId("by-machine").setAttribute("aria-pressed", !byJob);
  byId("by-job").setAttribute("aria-pressed", byJob);
  byId("show-critical").checked = showCritical;
  byId("critical-key").hidden = byId("critical-note").hidden = !showCritical;
  byId("colour-jobs").checked = colourJobs;
  const stripes = range(0, 3).map((k) => `${jobColour(k)} 0 ${(100 * (k + 1)) / 3}%`);
  byId("busy-key").style.background = colourJobs ? `linear-gradient(90deg, ${stripes})` : "";
  byId("idle-key").textContent = byJob ? "Waiting" : "Idle";
  byId("idle-key").previousElementSibling.className = byJob ? "key waiting" : "key idle";
  byId("plant-keys").replaceChildren(...plantKeys(viewer.view));
  byId("highlight").value = job ?? "";
  markRow("jobs", job);
}

function follow(job) {
  change({ job });
}

function followFromTable(job) {
  follow(job === viewer.view.job ? null : job);
  byId("schedule").scrollIntoView({ block: "nearest" });
}

function choose(point) {
  chosen = point;
  const plan = data.plans[point];
  hideTooltip();
  fillFigures(plan);
  fillMachines(plan);
  fillUsages(plan);
  fillLateJobs(plan, followFromTable);
  fillJobs(plan, followFromTable);
  byId("critical-note").textContent = plan.criticalNote;
  if (data.front) {
    byId("schedule-title").textContent = `Schedule of point ${point + 1}`;
    markRow("points", point);
  }
  change({ plan });
  drawCharts();
}

function drawCharts() {
  if (data.front) drawFront(chosen, choose);
  if (data.trace?.length) drawProgress();
}

byId("front").hidden = !data.front;
byId("progress").hidden = !data.trace?.length;
for (const key of document.querySelectorAll(".dated")) key.hidden = !HAS_DUE_DATES;
fill(byId("highlight"), {}, [
  html("option", { value: "" }, "Highlight a job…"),
  data.jobs.map(([name], job) => html("option", { value: job }, name)),
]);
fillNotes();
if (data.front) fillPoints(choose);
if (data.changes) fillChanges(followFromTable);

byId("by-machine").onclick = () => change({ byJob: false });
byId("by-job").onclick = () => change({ byJob: true });
byId("show-critical").onchange = ({ target }) => change({ showCritical: target.checked });
byId("colour-jobs").onchange = ({ target }) => change({ colourJobs: target.checked });
byId("highlight").onchange = ({ target }) => follow(target.value ? Number(target.value) : null);
byId("zoom-in").onclick = () => viewer.zoom(2);
byId("zoom-out").onclick = () => viewer.zoom(0.5);
byId("zoom-fit").onclick = () => viewer.zoom(0);
addEventListener("resize", drawCharts);

choose(0);
