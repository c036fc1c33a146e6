// The search for a motif. Gaps are ignored, and what is typed never runs as a pattern of its own.

const MOST_HITS = 5000;
const ELEMENT = /-?(?:([A-Z.])|\[([A-Z]+>?)\]|\{([A-Z]+)\})(?:\((\d{1,3})(?:,(\d{1,3}))?\))?/gy;

/** Take letters, or PROSITE's notation, as in <C-x(2,4)-[ST]-{P}. A full stop may end that. */
function patternOf(text) {
  const whole = text.toUpperCase().replace(/\s/g, "");
  const stop = /[-[{(<>]/.test(whole) ? "\\.?" : ""; // among plain letters, a dot is any one
  const [, start, typed, end] = whole.match(new RegExp(`^(<?)(.*?)(>?)${stop}$`));
  const elements = [...typed.matchAll(ELEMENT)];
  if (elements.map(([element]) => element).join("") !== typed) {
    throw new Error("Write letters, or a pattern such as C-x(2,4)-[ST]-{P}.");
  }
  const meant = (letters) => [...letters].map((letter) => MEANINGS[letter] ?? "").join("");
  const parts = elements.map(([, letter, among, except, least = 1, most = least]) => {
    const isAny = letter === "." || letter === "X";
    const one = isAny ? "." : except ? `[^${meant(except)}]` : `[${meant(letter ?? among)}]`;
    return `(?:${one}${among?.endsWith(">") ? "|$" : ""}){${ascending([least, most]).join(",")}}`;
  });
  return new RegExp(`${start && "^"}(?=(${parts.join("")})${end && "$"})`, "g");
}

class MotifSearch {
  hits = [];

  constructor(run, view, onChoose) {
    Object.assign(this, { run, view, onChoose, field: byId("motif") });
    this.field.addEventListener("input", () => this.search());
    this.field.addEventListener("keydown", ({ key, shiftKey }) => {
      if (key === "Enter") this.go(shiftKey ? -1 : 1);
    });
  }

  search() {
    Object.assign(this, { hits: [], at: -1 });
    try {
      if (this.field.value.trim()) this.hits = this.find(patternOf(this.field.value));
      byId("motif-count").textContent = this.field.value.trim() && "not found";
    } catch (error) {
      byId("motif-count").textContent = error.message;
    }
    this.view.found = new Set(this.hits.flat());
    this.view.draw();
    this.go(1);
  }

  /** Each hit is its sites. They come from left to right, then from the top. */
  find(pattern) {
    const [{ run }, hits] = [this, []];
    for (const sequence of run.order) {
      const [start, stop] = run.sitesOf(sequence);
      for (const { index, 1: letters } of run.letters.slice(start, stop).matchAll(pattern)) {
        if (letters && hits.length < MOST_HITS) hits.push([...letters].map((_, i) => start + index + i));
      }
    }
    return hits.sort(([a], [b]) => run.column(a) - run.column(b));
  }

  go(step) {
    const { hits, run } = this;
    if (!hits.length) return;
    const hit = hits[(this.at = (this.at + step + hits.length) % hits.length)];
    const count = `${hits.length}${hits.length === MOST_HITS ? " or more" : ""}`;
    byId("motif-count").textContent = `${this.at + 1} of ${count}: ${run.segment(hit[0], hit.length)}`;
    this.onChoose(hit);
    this.view.reveal([hit[0], hit.at(-1)]);
  }
}
