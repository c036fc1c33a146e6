// The places where another alignment came close, and the command that accepts some of the rivals.

const shellWord = (text) =>
  /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'"'"'`)}'`;

class Doubts {
  constructor(run, onChoose) {
    Object.assign(this, { run, onChoose, places: run.doubts });
    byId("doubts").hidden = !run.facts.has_graph;
    byId("no-doubts").hidden = this.places.length > 0;
    byId("some-doubts").hidden = !this.places.length;
    this.boxes = this.places.map((_, number) =>
      html("input", {
        type: "checkbox",
        ariaLabel: `Accept rival ${number + 1}`,
        onchange: () => this.gather(),
      }),
    );
    this.lines = this.places.map((place, number) => this.line(place, number));
    byId("doubt-list").append(...this.lines);
    byId("run-name").addEventListener("input", () => this.gather());
    byId("copy").addEventListener("click", () => this.copy());
    this.gather();
  }

  line(place, number) {
    const name = html("button", { className: "link" }, place.stretches[0]);
    const cells = [number + 1, name, place.sequences.length, place.margin.toFixed(2)];
    const onclick = () => this.choose(number);
    return html("tr", { onclick }, ...[...cells, this.boxes[number]].map((c) => html("td", {}, c)));
  }

  choose(number) {
    const place = this.places[number];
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
          html("td", { title: row.name }, shortened(row.name, 14)),
          html("td", {}, ...[...row[side]].map(residueCell)),
        ),
      ),
    ];
    byId("doubt-rows").replaceChildren(...block("present"), ...block("rival"));
    this.onChoose(place);
  }

  gather() {
    const accepted = this.places.filter((_, number) => this.boxes[number].checked);
    const words = [byId("run-name").value, ...accepted.flatMap((place) => place.stretches)];
    const guard = words.some((word) => word.startsWith("-")) ? ["--"] : [];
    byId("accepted").hidden = !accepted.length;
    byId("accept-hint").hidden = accepted.length > 0;
    byId("command").textContent = ["graphalign pin", ...guard, ...words.map(shellWord)].join(" ");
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

/** The stretches in doubt are those in upper case. */
function residueCell(letter) {
  const cell = html("span", {}, letter);
  if (/[A-Z]/.test(letter)) Object.assign(cell.style, { background: residueColour(letter), color: INK });
  return cell;
}
