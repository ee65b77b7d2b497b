// The Gantt chart on the screen and on paper: zooming, moving, pointing and following a job.

const PAPER = { width: 1030, firstHeight: 400, height: 620 };
const DRAG_THRESHOLD = 4;

class Viewer {
  constructor(onFollow) {
    this.element = byId("gantt");
    this.onFollow = onFollow;
    this.view = {
      byJob: false,
      job: null,
      showCritical: true,
      colourJobs: data.jobs.length <= data.jobColours.length,
    };
    this.whole = data.period;
    [this.view.from, this.view.to] = data.firstView;
    this.listenToPointer();
    this.listenToKeys();
    new ResizeObserver(() => this.drawSoon()).observe(byId("axis"));
    addEventListener("beforeprint", () => this.drawForPaper());
  }

  change(changes) {
    const { view } = this;
    // Jobs' rows run through the whole period, so most would be empty in a first view of part of it.
    const isFirstView = view.from === data.firstView[0] && view.to === data.firstView[1];
    if (changes.byJob && isFirstView) [view.from, view.to] = this.whole;
    Object.assign(view, changes);
    view.rows = rowsOf(view.plan, view.byJob);
    this.draw();
  }

  draw() {
    if (!this.element.clientWidth) return;
    this.sheet = new Sheet(this.view, this.view.rows, this.element.clientWidth);
    byId("axis").replaceChildren(this.sheet.axis());
    this.element.replaceChildren(this.sheet.body());
    const { from, to } = this.view;
    byId("part").hidden = to - from >= this.whole[1] - this.whole[0];
    byId("critical-key").classList.toggle("underlines", Boolean(this.sheet.underlines));
  }

  drawSoon() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  /** As many sheets as it takes, so that every page has an axis and no row is cut. */
  drawForPaper() {
    const { rows } = this.view;
    const { pitch } = new Sheet(this.view, [], PAPER.width);
    const sheets = [];
    const fitsOnePage = rows.length * pitch <= PAPER.height - 40;
    for (let first = 0; first < rows.length; ) {
      const count = Math.floor((first || fitsOnePage ? PAPER.height : PAPER.firstHeight) / pitch);
      const sheet = new Sheet(this.view, rows.slice(first, (first += count)), PAPER.width);
      sheets.push(html("div", { class: "sheet" }, sheet.axis(), sheet.body()));
    }
    byId("sheets").replaceChildren(...sheets);
  }

  show(from, length) {
    const [first, last] = this.whole;
    this.view.from = clamp(from, first, last - length);
    this.view.to = this.view.from + length;
    hideTooltip();
    this.drawSoon();
  }

  zoom(factor, around = (this.view.from + this.view.to) / 2) {
    const { from, to } = this.view;
    const length = Math.min(Math.max((to - from) / factor, 4), this.whole[1] - this.whole[0]);
    this.show(around - ((around - from) * length) / (to - from), length);
  }

  move(pixels) {
    const { from, to } = this.view;
    this.show(from + (pixels / this.sheet.span) * (to - from), to - from);
  }

  place(event) {
    const frame = this.element.getBoundingClientRect();
    return [event.clientX - frame.left, event.clientY - frame.top];
  }

  listenToPointer() {
    const on = (name, listener) => this.element.addEventListener(name, listener, { passive: false });
    const tickAt = (event) => this.sheet.tickAt(this.place(event)[0]);
    let press = null;
    on("pointerdown", (event) => {
      if (event.button !== 0) return;
      press = { x: event.clientX, dragged: false };
      this.element.setPointerCapture(event.pointerId);
    });
    on("pointermove", (event) => {
      if (!press) return this.pointAt(event);
      if (!press.dragged && Math.abs(event.clientX - press.x) < DRAG_THRESHOLD) return;
      this.move(press.x - event.clientX);
      press = { x: event.clientX, dragged: true };
    });
    on("pointerup", (event) => {
      if (press && !press.dragged) {
        const job = this.sheet.find(...this.place(event))?.job ?? null;
        this.onFollow(job === this.view.job ? null : job);
        this.pointAt(event);
      }
      press = null;
    });
    on("pointercancel", () => (press = null));
    on("mouseleave", () => {
      hideTooltip();
      this.sheet.point();
    });
    on("dblclick", (event) => this.zoom(2, tickAt(event)));
    on("wheel", (event) => {
      const zooms = event.ctrlKey || event.metaKey;
      if (!zooms && Math.abs(event.deltaX) <= Math.abs(event.deltaY)) return hideTooltip();
      event.preventDefault();
      if (zooms) this.zoom(Math.exp(-clamp(event.deltaY, -30, 30) / 100), tickAt(event));
      else this.move(event.deltaX);
    });
  }

  listenToKeys() {
    const actions = {
      "+": () => this.zoom(2),
      "-": () => this.zoom(0.5),
      ArrowLeft: () => this.move(-100),
      ArrowRight: () => this.move(100),
      Escape: () => this.onFollow(null),
    };
    this.element.addEventListener("keydown", (event) => actions[event.key]?.());
  }

  pointAt(event) {
    const found = this.sheet.find(...this.place(event));
    this.sheet.point(found?.job);
    this.element.classList.toggle("pointing", found?.job !== undefined);
    if (found) showTooltip(event, ...describe(this.view.plan, found));
    else hideTooltip();
  }
}
