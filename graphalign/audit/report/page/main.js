// Ties the views to one choice of residues, which the address keeps so that it can be sent on.

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

class Report {
  sites = [];

  constructor(run) {
    this.run = run;
    this.view = new AlignmentView(run, {
      onPick: (site) => this.choose(this.sites.length === 1 ? [this.sites[0], site] : [site]),
      onDraw: () => this.overview.track(),
    });
    this.overview = new Overview(run, this.view);
    this.dotPlot = new DotPlot(run, this.visit);
    this.motifs = new MotifSearch(run, this.view);
    this.doubts = new Doubts(run, (place) => this.showDoubt(place));
    this.listen();
    this.configure();
    this.restore();
  }

  listen() {
    byId("display").addEventListener("change", ({ target }) => {
      this.configure();
      if (target.id === "order") this.visit(this.sites);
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
      if (this.sites.length) this.visit(this.sites);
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

  /** Start from the residues in the address, else from the first doubt or decision listed. */
  restore() {
    const asked = new URLSearchParams(location.hash.slice(1)).getAll("site");
    const listed = document.querySelector("[data-sites]")?.dataset.sites;
    if (this.run.doubts.length) this.doubts.choose(0);
    if (asked.length ? this.search(asked.join(" ")) : this.run.doubts.length) return;
    this.visit(listed ? JSON.parse(listed) : [bestConservedSite(this.run, this.view.profile)]);
  }

  showDoubt(place) {
    this.view.doubt = place;
    this.visit([place.target, place.mover].map((first) => first + (place.length >> 1)));
  }

  search(text) {
    const labels = text.trim().split(/\s+/);
    try {
      if (labels.length > 2) throw new Error("Give one residue or two.");
      this.visit(labels.map((label) => this.run.find(label)));
      return true;
    } catch (error) {
      byId("hover").textContent = error.message;
      return false;
    }
  }

  /** An arrow key moves the residue chosen last to the next one that way. Escape lets go of it. */
  press(event) {
    if (event.key === "Escape") return this.choose(this.sites.slice(0, 1));
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    const [{ run }, [down, across], from] = [this, ARROWS[event.key], this.sites.at(-1)];
    for (let far = 1; far < Math.max(run.width, run.names.length); far++) {
      const site = run.siteAt(run.row(from) + far * down, run.column(from) + far * across);
      if (site !== NONE && !this.sites.includes(site)) {
        return this.visit([...this.sites.slice(0, -1), site]);
      }
    }
  }

  visit = (sites) => {
    this.choose(sites);
    this.view.reveal(this.sites);
  };

  choose(sites) {
    this.sites = unique(sites);
    this.view.answer = explain(this.run, ...this.sites);
    const labels = this.sites.map(this.run.label);
    byId("search").value = labels.join(" ");
    byId("hover").textContent = labels.length === 1 ? "Click a second residue to compare." : "";
    showAnswer(this.run, this.view.answer, this.visit);
    this.show();
    const address = new URLSearchParams(labels.map((label) => ["site", label]));
    history.replaceState(null, "", `#${address}`);
  }

  show() {
    this.view.draw();
    showGraph(this.run, this.view.answer, this.visit);
    this.dotPlot.follow(this.sites);
  }
}

const report = Run.unpack(JSON.parse(byId("record").textContent)).then((run) => new Report(run));
report.then(
  () => byId("status").remove(),
  (error) => (byId("status").textContent = `This browser cannot show the report: ${error.message}`),
);
