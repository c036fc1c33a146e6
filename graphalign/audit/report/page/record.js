// The run's record, as packing.py left it. Sites, edges and decisions count from 0.

const NONE = -1;

function inflated(base64) {
  const text = atob(base64);
  const deflated = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) deflated[i] = text.charCodeAt(i);
  return new Response(
    new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate")),
  );
}

async function unpackColumn({ kind, data }) {
  const planes = new Uint8Array(await inflated(data).arrayBuffer());
  const Type = { bytes: Uint8Array, steps: Int32Array, doubles: Float64Array }[kind];
  const size = Type.BYTES_PER_ELEMENT;
  const values = new Type(planes.length / size);
  const bytes = new Uint8Array(values.buffer);
  for (let plane = 0, from = 0; plane < size; plane++) {
    for (let to = plane; to < bytes.length; to += size) bytes[to] = planes[from++];
  }
  if (kind === "steps") for (let i = 1; i < values.length; i++) values[i] += values[i - 1];
  return values;
}

/** The numbers from 0 up to `count` that pass a test. */
function where(count, test) {
  const found = [];
  for (let i = 0; i < count; i++) if (test(i)) found.push(i);
  return found;
}

/** The rows of a column that hold a value. On millions of rows, this beats `where` by far. */
function rowsWith(column, value) {
  const rows = [];
  for (let row = column.indexOf(value); row !== NONE; row = column.indexOf(value, row + 1)) {
    rows.push(row);
  }
  return rows;
}

const unique = (items) => [...new Set(items)];
const ascending = (numbers) => [...numbers].sort((a, b) => a - b);
const amount = (thousandths) => String(thousandths / UNIT);
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const holds = (fate) => fate === Fate.KEPT || fate === Fate.RESTORED || fate === Fate.JOINED;

/** Read a structure's brackets, and the letters that stand for those of a pseudoknot. */
function pairedColumns(structure) {
  const [paired, open] = [[], {}];
  [...structure].forEach((sign, column) => {
    const opener = { ")": "(", ">": "<", "]": "[", "}": "{" }[sign] ?? sign.toUpperCase();
    if (/[(<[{A-Z]/.test(sign)) (open[sign] ??= []).push(column);
    else if (open[opener]?.length) paired[(paired[column] = open[opener].pop())] = column;
  });
  return paired;
}

/** The sites of the graph come first, then the followers', which have only a place, then copies'. */
class Run {
  static async unpack({ tables, findings, ...header }) {
    for (const table of Object.values(tables)) {
      for (const name in table) table[name] = await unpackColumn(table[name]);
    }
    return new this({ ...header, ...tables, findings: await inflated(findings).json() });
  }

  constructor(parts) {
    Object.assign(this, parts);
    this.siteCount = this.sites.group.length;
    this.inputOrder = this.order;
    this.sequenceOf = new Int32Array(this.letters.length);
    this.names.forEach((_, sequence) => this.sequenceOf.fill(sequence, ...this.sitesOf(sequence)));
    this.original = this.sequenceOf.map(
      (sequence, site) => site - this.starts[sequence] + this.starts[this.originals[sequence]],
    );
    this.groupSize = new Int32Array(this.letters.length);
    this.original.forEach((_, site) => this.groupSize[this.group(site)]++);
    this.pairedColumn = pairedColumns(this.structure);
    this.arrange(this.inputOrder);
  }

  /** Put the sequences in rows. */
  arrange(order) {
    Object.assign(this, { order, rowOf: [] });
    order.forEach((sequence, row) => (this.rowOf[sequence] = row));
    this.grid = new Int32Array(this.names.length * this.width).fill(NONE);
    this.original.forEach((_, site) => {
      this.grid[this.row(site) * this.width + this.column(site)] = site;
    });
  }

  sitesOf(sequence) {
    return [this.starts[sequence], this.starts[sequence + 1]];
  }

  siteAt(row, column) {
    const inside = row >= 0 && row < this.names.length && column >= 0 && column < this.width;
    return inside ? this.grid[row * this.width + column] : NONE;
  }

  row = (site) => this.rowOf[this.sequenceOf[site]];
  column = (site) => this.sites.column[this.original[site]];
  group = (site) => (this.isAligned(site) ? this.sites.group[this.original[site]] : site);
  shownConfidence = (site) => this.shown.confidence[site] / UNIT; // counting copies as partners
  isFollower = (site) => this.original[site] >= this.sites.completed.length;
  isAligned = (site) => Boolean(this.sites.aligned[this.original[site]]);
  name = (site) => this.names[this.sequenceOf[site]];
  position = (site) => site - this.starts[this.sequenceOf[site]] + 1;
  label = (site) => `${this.name(site)}:${this.position(site)}`;
  segment = (site, length) =>
    this.label(site) + (length > 1 ? `-${this.position(site) + length - 1}` : "");
  number = (site) => this.numbers[this.sequenceOf[site]]?.[this.position(site) - 1]; // its own
  told = (site) => `${this.label(site)} (${this.letters[site]}${this.number(site) ?? ""})`;

  /** What is known of a residue beyond its place: its partner in a helix, and what marks it. */
  about(site) {
    const partner = this.siteAt(this.row(site), this.pairedColumn[this.column(site)] ?? NONE);
    const marks = this.marks.filter(({ first, stop }) => first <= site && site < stop);
    return [...(partner === NONE ? [] : [`pairs with ${this.told(partner)}`]), ...marks.map((m) => m.text)];
  }

  ends = (edge) => [this.edges.first[edge], this.edges.second[edge]];
  edgesAt = (site) =>
    ascending([...rowsWith(this.edges.first, site), ...rowsWith(this.edges.second, site)]);
  edgesOf = (decision) =>
    rowsWith(this.effects.decision, decision).map((row) => this.effects.edge[row]);

  edgesBetween(one, other) {
    const [low, high] = ascending([one, other]);
    return rowsWith(this.edges.first, low).filter((edge) => this.edges.second[edge] === high);
  }

  /** A later round proposes only what is still open, so if none holds, the last settled it. */
  decidingEdge(one, other) {
    const edges = this.edgesBetween(one, other);
    const holding = edges.find((edge) => [Fate.KEPT, Fate.RESTORED].includes(this.edges.fate[edge]));
    return holding ?? edges.at(-1) ?? NONE;
  }

  /** Each fate that an edge was given, in order, with the decision that gave it. */
  history(edge) {
    const { effects } = this;
    const rows = rowsWith(effects.edge, edge);
    return rows.map((row) => ({ fate: effects.fate[row], decision: effects.decision[row] }));
  }

  edgeStep(edge, start = NONE) {
    const ends = this.ends(edge);
    const [first, second] = ends[1] === start ? ends.reverse() : ends;
    const weight = this.edges.is_anchor[edge] ? null : this.edges.weight[edge] / UNIT;
    const fate = FATE_NAMES[this.edges.fate[edge]];
    return { relation: "edge", first, second, weight, fate, later: null };
  }

  heaviestFirst(edges, start = NONE) {
    const { weight } = this.edges;
    return [...edges].sort((a, b) => weight[b] - weight[a]).map((e) => this.edgeStep(e, start));
  }

  /** The sequence of this name, or else the next after another whose name holds it, in any case. */
  rowCalled(part, after) {
    if (this.names.includes(part)) return this.names.indexOf(part);
    const fitting = this.order.filter((each) => this.names[each].toLowerCase().includes(part.toLowerCase()));
    if (!fitting.length) throw new Error(`No sequence is named ${part}.`);
    return fitting[(fitting.indexOf(after) + 1) % fitting.length];
  }

  /** The site that NAME:POSITION stands for. */
  find(label) {
    const [, name, number] = label.match(/^(.*):(\d+)$/) ?? [];
    if (name === undefined) throw new Error(`Write NAME:POSITION, as in ${this.label(0)}.`);
    const sequence = this.names.indexOf(name);
    if (sequence === NONE) throw new Error(`No sequence is named ${name}.`);
    const [start, stop] = this.sitesOf(sequence);
    if (number < 1 || number > stop - start) {
      throw new Error(`${name} has positions 1 to ${stop - start}.`);
    }
    return start + Number(number) - 1;
  }

  /** For each site of the graph, the share of its edges' weight whose fate is one of these. */
  weightShare(fates) {
    const { first, second, weight, fate } = this.edges;
    const [part, whole] = [new Float64Array(this.siteCount), new Float64Array(this.siteCount)];
    const chosen = FATE_NAMES.map((_, each) => Number(fates.includes(each)));
    for (let edge = 0; edge < first.length; edge++) {
      whole[first[edge]] += weight[edge];
      whole[second[edge]] += weight[edge];
      part[first[edge]] += weight[edge] * chosen[fate[edge]];
      part[second[edge]] += weight[edge] * chosen[fate[edge]];
    }
    return part.map((value, site) => value / Math.max(whole[site], 1));
  }
}
