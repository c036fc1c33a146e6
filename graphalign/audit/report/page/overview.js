// The whole alignment in a strip, which shows and moves the part in view.

const OVERVIEW_HEIGHT = 44;

class Overview {
  constructor(run, view) {
    Object.assign(this, { run, view, canvas: byId("overview-canvas"), box: byId("overview-box") });
    const follow = (event) => {
      if (event.buttons) view.centreOn((event.offsetX / this.canvas.clientWidth) * run.width);
    };
    this.canvas.addEventListener("pointerdown", follow);
    this.canvas.addEventListener("pointermove", follow);
  }

  /** Each pixel shows one residue of the many that it may stand for. */
  draw() {
    const { run, view } = this;
    const width = byId("overview").clientWidth;
    const pen = penFor(this.canvas, width, OVERVIEW_HEIGHT);
    const across = Math.min(width, run.width);
    const down = Math.min(OVERVIEW_HEIGHT, run.names.length);
    const [cell, line] = [width / across, OVERVIEW_HEIGHT / down];
    for (let y = 0; y < down; y++) {
      for (let x = 0; x < across; x++) {
        const row = Math.floor((y * run.names.length) / down);
        const site = run.siteAt(row, Math.floor((x * run.width) / across));
        if (site === NONE) continue;
        const box = [x * cell, y * line, Math.ceil(cell), Math.ceil(line)];
        fillRect(pen, view.colourOf(site) ?? "#eceff2", ...box);
        pen.globalAlpha = Math.sqrt(view.share[run.original[site]]);
        fillRect(pen, view.markColour, ...box);
        pen.globalAlpha = 1;
      }
    }
  }

  track() {
    const { firstColumn, columnsInView } = this.view;
    const percent = (columns) => `${Math.min(100, (100 * columns) / this.run.width)}%`;
    Object.assign(this.box.style, { left: percent(firstColumn), width: percent(columnsInView) });
  }
}
