// The fragments between two sequences, coloured by fate, over the path that the alignment takes.

const PLOT = { left: 44, top: 6, right: 12, bottom: 22 };
const CLOSE_UP = 60; // residues
const REACH = 8; // pixels

class DotPlot {
  sites = [];

  constructor(run, onChoose) {
    Object.assign(this, { run, canvas: byId("dotplot-canvas") });
    this.menus = [byId("across"), byId("down")];
    this.menus.forEach((menu, axis) => {
      for (const sequence of run.order) menu.add(new Option(run.names[sequence], sequence));
      menu.selectedIndex = Math.min(axis, run.order.length - 1);
      menu.addEventListener("change", () => this.draw());
    });
    byId("close-up").addEventListener("change", () => this.draw());
    this.canvas.addEventListener("click", (event) => {
      const pair = this.pairNear(event.offsetX, event.offsetY);
      if (pair) onChoose(pair);
    });
  }

  /** Turn to the sequences of the chosen sites, keeping the other axis where there is but one. */
  follow(sites) {
    const wanted = unique([...sites.map((site) => this.run.sequenceOf[site]), ...this.sequences]);
    this.menus.forEach((menu, axis) => (menu.value = wanted[axis] ?? wanted[0]));
    this.sites = sites;
    this.draw();
  }

  get sequences() {
    return this.menus.map((menu) => Number(menu.value));
  }

  /** An axis covers sites from `start` up to `stop`, between two pixels. */
  axis(sequence, from, to) {
    let [start, stop] = this.run.sitesOf(sequence);
    const chosen = this.sites.find((site) => this.run.sequenceOf[site] === sequence);
    if (byId("close-up").checked && chosen !== undefined && stop - start > CLOSE_UP) {
      start = clamp(chosen - CLOSE_UP / 2, start, stop - CLOSE_UP);
      stop = start + CLOSE_UP;
    }
    const pixel = (site) => from + ((site - start) / (stop - start)) * (to - from);
    return { start, stop, chosen, pixel, shift: start - this.run.original[start] };
  }

  /** Each edge between the sequences, as a site on each axis and a fate. */
  pairs() {
    const { edges, fragments, sequenceOf, originals } = this.run;
    const [across, down] = this.sequences.map((sequence) => originals[sequence]);
    const [low, high] = ascending([across, down]);
    const between = [];
    // Each fragment has an edge for each of its positions, and they come in the same order.
    for (let at = 0, edge = 0; at < fragments.length.length; edge += fragments.length[at++]) {
      if (sequenceOf[fragments.first[at]] !== low) continue;
      if (sequenceOf[fragments.second[at]] !== high) continue;
      for (let step = 0; step < fragments.length[at]; step++) between.push(edge + step);
    }
    return between.map((edge) => {
      const [x, y] = across === low ? this.run.ends(edge) : this.run.ends(edge).reverse();
      return { x: x + this.x.shift, y: y + this.y.shift, edge, fate: edges.fate[edge] };
    });
  }

  pairNear(left, top) {
    const distance = ({ x, y }) =>
      Math.hypot(this.x.pixel(x + 0.5) - left, this.y.pixel(y + 0.5) - top);
    const [nearest] = this.pairs().sort((a, b) => distance(a) - distance(b));
    return nearest && distance(nearest) < REACH ? [nearest.x, nearest.y] : null;
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = byId("dotplot");
    const [pen, [across, down]] = [penFor(this.canvas, width, height), this.sequences];
    const [right, bottom] = [width - PLOT.right, height - PLOT.bottom];
    const box = [PLOT.left, PLOT.top, right - PLOT.left, bottom - PLOT.top];
    this.x = this.axis(across, PLOT.left, right);
    this.y = this.axis(down, PLOT.top, bottom);
    this.drawGrid(pen, box);
    pen.beginPath();
    pen.rect(...box);
    pen.clip();
    pen.lineCap = "round";
    const dash = (x, y, colour, thickness) => {
      const ends = [0, 1].map((step) => [this.x.pixel(x + step), this.y.pixel(y + step)]);
      strokeLine(pen, colour, thickness, ...ends);
    };
    for (let x = this.x.start; x < this.x.stop; x++) {
      const y = this.run.siteAt(this.run.rowOf[down], this.run.column(x));
      if (y !== NONE && this.run.group(x) === this.run.group(y)) dash(x, y, "#d6e5f5", 11);
    }
    for (const { x, y, edge, fate } of this.pairs()) {
      const { facts, edges } = this.run;
      const probability = facts.weighs_probabilities ? edges.weight[edge] / UNIT : 0.7;
      dash(x, y, FATE_COLOURS[fate], 1 + 2.5 * Math.min(probability, 1));
    }
    this.drawChoice(pen, box);
  }

  drawGrid(pen, [left, top, width, height]) {
    const ticks = ({ start, stop, pixel }) => {
      const [step, first] = [roundStep((stop - start) / 7), this.run.position(start)];
      const marked = where(stop - start, (offset) => (first + offset) % step === 0);
      return marked.map((offset) => [first + offset, pixel(start + offset + 0.5)]);
    };
    for (const [position, x] of ticks(this.x)) {
      strokeLine(pen, "#f0f2f4", 1, [x, top], [x, top + height]);
      write(pen, position, x, top + height + 12, { colour: FAINT });
    }
    for (const [position, y] of ticks(this.y)) {
      strokeLine(pen, "#f0f2f4", 1, [left, y], [left + width, y]);
      write(pen, position, left - 6, y, { colour: FAINT, align: "right" });
    }
    pen.strokeStyle = RULE;
    pen.strokeRect(left, top, width, height);
  }

  drawChoice(pen, [left, top, width, height]) {
    const [x, y] = [this.x, this.y].map(({ pixel, chosen }) => pixel(chosen + 0.5));
    pen.setLineDash([2, 4]);
    if (!Number.isNaN(x)) strokeLine(pen, INK, 0.8, [x, top], [x, top + height]);
    if (!Number.isNaN(y)) strokeLine(pen, INK, 0.8, [left, y], [left + width, y]);
  }
}
