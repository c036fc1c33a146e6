// The alignment. Only what is in view is drawn, on a canvas that stays put while its frame scrolls.

const RULER_HEIGHT = 18;
const TRACK_HEIGHT = 16;
const TRACKS = ["confidence", "conservation", "consensus", ...(HAS_STRUCTURE ? ["structure"] : [])];
const HEAD = RULER_HEIGHT + TRACKS.length * (TRACK_HEIGHT + 2) + 2;
const DOUBT_COLOUR = "#b2182b";
const SUSPECT_COLOUR = "#e8590c";
const FEATURE_COLOUR = "#6741d9";
const FOUND_COLOUR = "#ffe14d";
const LONGEST_NAME = 24;
const SMALLEST_LETTERED_CELL = 8;

const trackMiddle = (name) => RULER_HEIGHT + (TRACKS.indexOf(name) + 0.5) * (TRACK_HEIGHT + 2);

class AlignmentView {
  answer = null;
  doubt = null;
  found = new Set(); // the sites of a motif

  constructor(run, { onPick, onDraw }) {
    Object.assign(this, { run, onDraw, profile: profileOf(run) });
    [this.frame, this.canvas] = [byId("alignment"), byId("alignment-canvas")];
    const pen = penFor(this.canvas, 1, 1);
    pen.font = `600 12px ${SANS}`;
    this.names = toldApart(run.names, LONGEST_NAME);
    const widths = this.names.map((name) => pen.measureText(name).width);
    this.margin = Math.ceil(widths.reduce((a, b) => Math.max(a, b), 76)) + 14;

    this.frame.addEventListener("scroll", () => this.draw());
    this.canvas.addEventListener("mousemove", (event) => this.hover(event));
    this.canvas.addEventListener("click", (event) => {
      if (this.siteUnder(event) !== NONE) onPick(this.siteUnder(event));
    });
  }

  configure({ cell, colouring, fates }) {
    const middle = this.cell ? this.firstColumn + this.columnsInView / 2 : 0;
    Object.assign(this, { cell, colouring, line: Math.round(cell * 1.2) });
    this.share = this.run.weightShare(fates);
    this.markColour = FATE_COLOURS[fates.length === 1 ? fates[0] : Fate.CUT];
    const [width, height] = this.corner(this.run.names.length, this.run.width);
    Object.assign(byId("alignment-extent").style, {
      width: `${width}px`,
      height: `${height + 2}px`,
    });
    this.centreOn(middle);
  }

  get columnsInView() {
    return (this.frame.clientWidth - this.margin) / this.cell;
  }

  get firstColumn() {
    return this.frame.scrollLeft / this.cell;
  }

  /** Where a cell's top left corner lies in the whole alignment. */
  corner(row, column) {
    return [this.margin + column * this.cell, HEAD + row * this.line];
  }

  /** Where it lies on the canvas. */
  place(row, column) {
    const [x, y] = this.corner(row, column);
    return [x - this.frame.scrollLeft, y - this.frame.scrollTop];
  }

  centre(site) {
    return this.place(this.run.row(site) + 0.5, this.run.column(site) + 0.5);
  }

  siteUnder({ offsetX, offsetY }) {
    if (offsetX < this.margin || offsetY < HEAD) return NONE;
    const [x, y] = this.place(0, 0);
    return this.run.siteAt(
      Math.floor((offsetY - y) / this.line),
      Math.floor((offsetX - x) / this.cell),
    );
  }

  centreOn(column) {
    this.frame.scrollLeft = (column - this.columnsInView / 2) * this.cell;
    this.draw();
  }

  /** Scroll to the sites: to all if they fit, else to the last. */
  reveal(sites) {
    const middle = (values, room) =>
      Math.abs(values[0] - values.at(-1)) < room - 2
        ? (values[0] + values.at(-1)) / 2
        : values.at(-1);
    const rowsInView = (this.frame.clientHeight - HEAD) / this.line;
    this.frame.scrollTop =
      (middle(sites.map(this.run.row), rowsInView) + 0.5 - rowsInView / 2) * this.line;
    this.centreOn(middle(sites.map(this.run.column), this.columnsInView));
  }

  hover(event) {
    const [{ run }, site] = [this, this.siteUnder(event)];
    this.canvas.style.cursor = site === NONE ? "" : "pointer";
    const row = Math.floor((event.offsetY - this.place(0, 0)[1]) / this.line);
    const isOnName = event.offsetX < this.margin && event.offsetY >= HEAD;
    this.canvas.title = (isOnName && run.names[run.order[row]]) || "";
    const place = () => [`column ${run.column(site) + 1}`, `confidence ${run.shownConfidence(site)}`];
    const facts = site === NONE ? [this.canvas.title] : [run.told(site), ...place(), ...run.about(site)];
    byId("hover").textContent = facts.join(", ");
  }

  /** The background of a residue, or null for none. */
  colourOf(site) {
    const { run } = this;
    if (site === NONE || !run.isAligned(site)) return null;
    if (this.colouring === "residue") return residueColour(run.letters[site]);
    return `hsl(210 55% ${96 - 34 * run.shownConfidence(site)}%)`;
  }

  draw() {
    const { frame, run, line } = this;
    const pen = penFor(this.canvas, frame.clientWidth, frame.clientHeight);
    const range = (first, count, limit) =>
      Array.from({ length: Math.ceil(count) + 1 }, (_, i) => Math.floor(first) + i).filter(
        (i) => i < limit,
      );
    const columns = range(this.firstColumn, this.columnsInView, run.width);
    const rows = range(frame.scrollTop / line, frame.clientHeight / line, run.names.length);
    Object.assign(pen, { font: `${this.cell - 2}px ${MONO}`, textAlign: "center" });
    for (const row of rows) for (const column of columns) this.drawCell(pen, row, column);
    this.drawMarks(pen, rows);
    if (this.doubt) this.drawDoubt(pen);
    if (this.answer) this.drawAnswer(pen);
    fillRect(pen, "white", 0, 0, frame.clientWidth, HEAD);
    this.drawHead(pen, columns);
    this.drawNames(pen, rows);
    this.onDraw();
  }

  drawCell(pen, row, column) {
    const { run, cell, line } = this;
    const [site, [x, y]] = [run.siteAt(row, column), this.place(row, column)];
    const colour = this.colourOf(site);
    if (colour) fillRect(pen, colour, x, y, cell, line);
    if (this.found.has(site)) fillRect(pen, FOUND_COLOUR, x, y, cell, line);
    if (site === NONE) return fillRect(pen, RULE, x + cell * 0.3, y + line / 2, cell * 0.4, 1);
    const share = this.share[run.original[site]];
    if (share) {
      const size = cell * (0.15 + 0.55 * Math.sqrt(share));
      pen.fillStyle = this.markColour;
      pen.beginPath();
      pen.moveTo(x + cell - size, y);
      pen.lineTo(x + cell, y);
      pen.lineTo(x + cell, y + size);
      pen.fill();
    }
    if (cell < SMALLEST_LETTERED_CELL) return;
    pen.fillStyle = colour || this.found.has(site) ? INK : FAINT;
    const letter = colour ? run.letters[site] : run.letters[site].toLowerCase();
    pen.fillText(letter, x + cell / 2, y + line / 2 + 1);
  }

  /** A suspect is underlined, and a feature has a line above it. */
  drawMarks(pen, rows) {
    const { run, cell, line } = this;
    for (const { first, stop, isSuspect } of run.marks) {
      if (run.row(first) < rows[0] || run.row(first) > rows.at(-1)) continue;
      const [[left, top], [right]] = [first, stop - 1].map((s) => this.place(run.row(s), run.column(s)));
      const [colour, y] = isSuspect ? [SUSPECT_COLOUR, top + line - 3] : [FEATURE_COLOUR, top];
      // A site stays in sight on the domain that it lies in.
      fillRect(pen, colour, left, y, right - left + cell, isSuspect || stop - first < 20 ? 3 : 1);
    }
  }

  /** Frame the stretch that would move, in each row that has it, and the one that it would join. */
  drawDoubt(pen) {
    const { run, doubt } = this;
    const frame = (sequence, first, dashes) => {
      const [[left, top], [right]] = [first, first + doubt.length - 1].map((site) =>
        this.place(run.rowOf[sequence], run.column(site)),
      );
      pen.setLineDash(dashes);
      pen.strokeRect(left, top, right - left + this.cell, this.line);
    };
    Object.assign(pen, { strokeStyle: DOUBT_COLOUR, lineWidth: 1.5 });
    frame(run.sequenceOf[doubt.target], doubt.target, [3, 2]);
    for (const sequence of doubt.sequences) frame(sequence, doubt.mover, []);
  }

  /** Trace the first witness that is a path, and frame the chosen residues. */
  drawAnswer(pen) {
    const frameOf = (site, colour, width) => {
      Object.assign(pen, { strokeStyle: colour, lineWidth: width });
      const corner = this.place(this.run.row(site), this.run.column(site));
      pen.strokeRect(...corner, this.cell, this.line);
    };
    for (const step of this.answer.witnesses.find(({ kind }) => kind !== "edges")?.steps ?? []) {
      const colour = step.fate && step.fate !== "kept" ? stepColour(step) : `${INK}70`;
      strokeLine(pen, colour, 2, this.centre(step.first), this.centre(step.second));
      for (const site of [step.first, step.second]) frameOf(site, INK, 1);
    }
    for (const site of this.answer.sites) frameOf(site, INK, 2.5);
  }

  drawHead(pen, columns) {
    const step = roundStep(100 / this.cell);
    const chosen = this.answer?.sites.map(this.run.column) ?? [];
    for (const column of columns) {
      const [[x], { consensus, conservation }] = [this.place(0, column), this.profile[column]];
      const bar = (track, share, colour) => {
        const [width, height] = [this.cell - (this.cell > 4), share * TRACK_HEIGHT];
        const shade = chosen.includes(column) ? INK : `${colour}b0`;
        fillRect(pen, shade, x, trackMiddle(track) + TRACK_HEIGHT / 2 - height, width, height);
      };
      bar("confidence", this.run.confidence[column], CONFIDENCE_COLOUR);
      bar("conservation", conservation, CONSERVATION_COLOUR);
      if (this.cell >= SMALLEST_LETTERED_CELL) {
        const font = `600 ${this.cell - 2}px ${MONO}`;
        write(pen, consensus, x + this.cell / 2, trackMiddle("consensus"), { font });
        if (HAS_STRUCTURE)
          write(pen, this.run.structure[column], x + this.cell / 2, trackMiddle("structure"), { font });
      }
      if ((column + 1) % step === 0)
        write(pen, column + 1, x + this.cell / 2, 9, { colour: FAINT });
    }
  }

  drawNames(pen, rows) {
    const { run, margin, line } = this;
    const chosen = this.answer?.sites.map(run.row) ?? [];
    fillRect(pen, "white", 0, 0, margin - 1, this.frame.clientHeight);
    for (const row of line < SMALLEST_LETTERED_CELL ? chosen : rows) {
      const font = `${chosen.includes(row) ? 600 : 400} ${clamp(line - 1, 9, 12)}px ${SANS}`;
      const name = this.names[run.order[row]];
      const colour = chosen.includes(row) ? INK : "#55616e";
      write(pen, name, margin - 8, this.place(row + 0.5, 0)[1], { align: "right", font, colour });
    }
    fillRect(pen, "white", 0, 0, margin - 1, HEAD);
    TRACKS.forEach((track, i) => {
      const colour = [CONFIDENCE_COLOUR, CONSERVATION_COLOUR][i] ?? INK;
      write(pen, track, margin - 8, trackMiddle(track), { align: "right", colour });
    });
  }
}
