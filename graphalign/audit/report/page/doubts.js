// The places where another alignment came close, and the command that accepts some of the rivals.

class Doubts {
  rank = 0; // of the one that is open

  constructor(run, onChoose, onTick) {
    Object.assign(this, { run, onChoose, places: run.doubts, names: toldApart(run.names, 14) });
    byId("doubts").hidden = !this.places.length;
    this.boxes = this.places.map((_, number) =>
      html("input", {
        type: "checkbox",
        ariaLabel: `Accept rival ${number + 1}`,
        onchange: () => {
          this.gather();
          onTick();
        },
      }),
    );
    this.lines = this.places.map((place, number) => this.line(place, number));
    byId("doubt-list").append(...this.lines);
    byId("run-name").addEventListener("input", () => this.gather());
    byId("copy").addEventListener("click", () => this.copy());
  }

  get accepted() {
    return this.boxes.flatMap((box, number) => (box.checked ? [number + 1] : []));
  }

  restore(rank, accepted) {
    this.boxes.forEach((box, number) => (box.checked = accepted.includes(number + 1)));
    this.gather();
    if (this.places.length) this.choose(this.places[rank - 1] ? rank - 1 : 0);
  }

  line(place, number) {
    const name = html("button", { className: "link" }, place.stretches[0]);
    const cells = [number + 1, name, place.sequences.length, place.margin.toFixed(2)];
    const onclick = ({ target }) => target === this.boxes[number] || this.choose(number);
    return html("tr", { onclick }, ...[...cells, this.boxes[number]].map((c) => html("td", {}, c)));
  }

  choose(number) {
    const place = this.places[number];
    this.rank = number + 1;
    this.lines.forEach((line, each) => line.classList.toggle("chosen", each === number));
    const told = `Columns ${place.columns.join("-")}: ${place.summary} ${place.remark}`;
    byId("doubt-summary").textContent = told.trim();
    const heading = (side) => html("th", {}, `${side}: ${Math.round(100 * place.shares[side])}%`);
    // One above the other, since a long insertion would push the rival out of sight.
    const block = (side) => [
      html("tr", {}, html("th", {}), heading(side)),
      ...place.rows.map((row) =>
        html(
          "tr",
          { className: row.moves ? "moves" : "" },
          html("td", { title: row.name }, this.names[this.run.names.indexOf(row.name)]),
          html("td", {}, ...[...row[side]].map(residueCell)),
        ),
      ),
    ];
    byId("doubt-rows").replaceChildren(...block("present"), ...block("rival"));
    this.onChoose(place);
  }

  gather() {
    const { accepted } = this;
    byId("accepted").hidden = !accepted.length;
    byId("accept-hint").hidden = accepted.length > 0;
    byId("command").textContent = command("pin", "--doubt", ...accepted);
    byId("then").textContent = command("resume");
    byId("copy").textContent = "Copy";
  }

  /** A page that is opened from a file may be denied the clipboard. The text is then selected. */
  copy() {
    getSelection().selectAllChildren(byId("command"));
    navigator.clipboard?.writeText(byId("command").textContent).then(
      () => (byId("copy").textContent = "Copied"),
      () => {},
    );
  }
}

/** The stretches in doubt come in upper case. Here, lower case would mean "not aligned". */
function residueCell(letter) {
  const cell = html("span", {}, letter.toUpperCase());
  if (/[A-Z]/.test(letter)) Object.assign(cell.style, { background: residueColour(letter), color: INK });
  return cell;
}
