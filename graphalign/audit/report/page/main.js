// Ties the views to one choice of residues. The address keeps the whole view, so it can be sent on.

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const DISPLAY = ["order", "colouring", "marks", "size"];

class Report {
  sites = [];
  isRestoring = false;

  constructor(run) {
    this.run = run;
    this.defaults = Object.fromEntries(DISPLAY.map((id) => [id, byId(id).value]));
    this.view = new AlignmentView(run, {
      onPick: (site) => this.choose(this.sites.length === 1 ? [this.sites[0], site] : [site]),
      onDraw: () => this.overview.track(),
    });
    this.overview = new Overview(run, this.view);
    this.dotPlot = new DotPlot(run, this.visit);
    this.motifs = new MotifSearch(run, this.view, ([site]) => this.choose([site], false));
    this.doubts = new Doubts(run, (place) => this.showDoubt(place), () => this.remember());
    this.listen();
    this.restore();
  }

  listen() {
    byId("display").addEventListener("change", ({ target }) => {
      this.configure();
      if (target.id === "order" && this.sites.length) this.view.reveal(this.sites);
      this.remember();
    });
    byId("alignment").addEventListener("keydown", (event) => this.press(event));
    byId("search").addEventListener("change", () => this.search(byId("search").value));
    for (const button of document.querySelectorAll("[data-sites]")) {
      button.addEventListener("click", () => {
        this.visit(JSON.parse(button.dataset.sites));
        scrollTo({ top: 0, behavior: "smooth" });
      });
    }
    addEventListener("hashchange", () => this.restore());
    addEventListener("resize", () => {
      this.overview.draw();
      this.show();
    });
  }

  configure() {
    const [size, colouring, marks] = ["size", "colouring", "marks"].map((id) => byId(id).value);
    const lost = where(FATE_NAMES.length, (fate) => !holds(fate));
    const fates = marks === "lost" ? lost : JSON.parse(marks);
    const order = byId("order").value === "input" ? this.run.inputOrder : this.run.similar;
    if (order !== this.run.order) this.run.arrange(order);
    this.view.configure({ cell: Number(size), colouring, fates });
    this.overview.draw();
  }

  /** Show what the address says. One that says nothing opens the first doubt, if there is one. */
  restore() {
    const asked = new URLSearchParams(location.hash.slice(1));
    this.isRestoring = true;
    for (const id of DISPLAY) {
      const isOffered = [...byId(id).options].some(({ value }) => value === asked.get(id));
      byId(id).value = isOffered ? asked.get(id) : this.defaults[id];
    }
    this.configure();
    this.doubts.restore(Number(asked.get("doubt") ?? 1), asked.getAll("accept").map(Number));
    if (asked.has("site") || !this.run.doubts.length) this.choose([]);
    if (asked.has("site")) this.visitNamed(() => asked.getAll("site").slice(0, 2));
    this.isRestoring = false;
  }

  /** Back returns to the view before a step. A run of keys makes no steps. */
  remember(isStep = true) {
    if (this.isRestoring) return;
    const address = new URLSearchParams([
      ...this.sites.map((site) => ["site", this.run.label(site)]),
      ...DISPLAY.map((id) => [id, byId(id).value]).filter(([id, is]) => is !== this.defaults[id]),
      ...(this.doubts.rank > 1 ? [["doubt", this.doubts.rank]] : []),
      ...this.doubts.accepted.map((rank) => ["accept", rank]),
    ]);
    if (`${address}` === location.hash.slice(1)) return;
    history[isStep ? "pushState" : "replaceState"](null, "", `#${address}`);
  }

  showDoubt(place) {
    this.view.doubt = place;
    this.visit([place.target, place.mover].map((first) => first + (place.length >> 1)));
  }

  search(text) {
    this.visitNamed(() => {
      const labels = text.trim().split(/\s+/);
      if (labels.length > 2) throw new Error("Give one residue or two.");
      return labels.map((label) => this.completed(label));
    });
  }

  /** Any part of a name will do. Without a position, take the residue nearest the view's middle. */
  completed(label) {
    const { run, view } = this;
    const [, part, own, typed] =
      (!run.names.includes(label) && label.match(/^(.*)(?::|(@)[A-Za-z]?)(-?\d+[A-Z]?)$/)) || [];
    const sequence = run.rowCalled(part ?? label, run.sequenceOf[this.sites.at(-1)]);
    const [start, stop] = run.sitesOf(sequence);
    const numbers = own && run.numbers[sequence]?.map(String);
    if (numbers && !numbers.includes(typed)) throw new Error(`${part} has no number ${typed}.`);
    const number = numbers ? numbers.indexOf(typed) + 1 : typed;
    const middle = view.firstColumn + view.columnsInView / 2;
    const left = where(stop - start, (position) => run.column(start + position) < middle);
    return `${run.names[sequence]}:${number ?? Math.max(left.length, 1)}`;
  }

  visitNamed(labels) {
    try {
      this.visit(labels().map((label) => this.run.find(label)));
    } catch (error) {
      byId("hover").textContent = error.message;
    }
  }

  /**
   * An arrow key moves the residue chosen last to the next one that way. With Shift, it leaves the
   * first where it is, and so chooses a second. Escape lets go of that.
   */
  press(event) {
    if (event.key === "Escape") return this.choose(this.sites.slice(0, 1));
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    const [{ run }, [down, across], from] = [this, ARROWS[event.key], this.sites.at(-1)];
    if (from === undefined) return this.visit([run.grid.find((site) => site !== NONE)]);
    const staying = event.shiftKey ? this.sites.slice(0, 1) : this.sites.slice(0, -1);
    for (let far = 1; far < Math.max(run.width, run.names.length); far++) {
      const site = run.siteAt(run.row(from) + far * down, run.column(from) + far * across);
      if (site !== NONE && !this.sites.includes(site)) return this.visit([...staying, site], false);
    }
  }

  visit = (sites, isStep = true) => {
    this.choose(sites, isStep);
    this.view.reveal(this.sites);
  };

  choose(sites, isStep = true) {
    this.sites = unique(sites);
    this.view.answer = sites.length ? explain(this.run, ...this.sites) : null;
    byId("search").value = this.sites.map(this.run.label).join(" ");
    byId("hover").textContent = this.sites.length === 1 ? "Click a second residue to compare." : "";
    showAnswer(this.run, this.view.answer, this.visit);
    this.show();
    this.remember(isStep);
  }

  show() {
    this.view.draw();
    for (const panel of document.querySelectorAll(".panel")) panel.classList.toggle("idle", !this.sites.length);
    if (!this.sites.length) return;
    showGraph(this.run, this.view.answer, this.visit);
    this.dotPlot.follow(this.sites);
  }
}

const report = Run.unpack(JSON.parse(byId("record").textContent)).then((run) => new Report(run));
report.then(
  () => byId("status").remove(),
  (error) => (byId("status").textContent = `This browser cannot show the report: ${error.message}`),
);
