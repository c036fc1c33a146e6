// The explanation, in words.

const STEPS_SHOWN = 8;

function toldStep(run, { first, relation, second, later }) {
  return `${run.told(first)} ${later ? "was aligned with" : PHRASES[relation]} ${run.told(second)}`;
}

function showAnswer(run, answer, onChoose) {
  byId("gist").textContent = answer?.reason ?? "";
  if (!answer) return byId("answer").replaceChildren();
  const known = answer.sites.flatMap((site) => run.about(site).map((fact) => `${run.told(site)} ${fact}.`));
  const verdict = html("span", { className: "verdict" }, answer.verdict);
  verdict.style.background =
    fateColour(answer.verdict) ?? (answer.aligned ? CONFIDENCE_COLOUR : FATE_COLOURS[Fate.KEPT]);
  byId("answer").replaceChildren(
    html("p", { className: "reason" }, verdict, " ", html("span", { id: "reason" }, answer.reason)),
    html("ul", {}, ...[...known, ...answer.details].map((detail) => html("li", {}, detail))),
    ...answer.witnesses.map((each, i) => witnessList(run, each, i === 0, onChoose)),
    html("p", { id: "more" }, `For ${answer.lacks}: `, html("code", {}, commandFor(run, answer))),
  );
  byId("answer").scrollTop = 0;
}

const shellWord = (text) =>
  /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'"'"'`)}'`;

/** A command on the run, by the name that the page has for it. A path can do without `--`. */
function command(name, ...words) {
  const run = byId("run-name").value.replace(/^-(?=.*\.galign$)/, "./-");
  return ["graphalign", name, shellWord(run), ...words].join(" ");
}

function commandFor(run, { sites }) {
  const labels = sites.map((site) => `${run.quotedNames[run.sequenceOf[site]]}:${run.position(site)}`);
  return command("explain", ...(sites.some((site) => run.name(site).startsWith("-")) ? ["--"] : []), ...labels);
}

function witnessList(run, { kind, caption, steps }, open, onChoose) {
  const item = (step) => {
    const weight = step.weight === null ? null : `weight ${step.weight}`;
    const facts = [weight, step.fate, SEQUELS[step.later]].filter(Boolean);
    const text = toldStep(run, step);
    const remark = html("span", { className: "remark" }, facts.join(", "));
    remark.style.color = stepColour(step);
    const onclick = () => onChoose([step.first, step.second]);
    return html("li", {}, html("button", { className: "link", onclick }, text), " ", remark);
  };
  const shown = kind === "edges" ? steps.slice(0, STEPS_SHOWN) : steps;
  const list = html("ol", {}, ...shown.map(item));
  if (shown.length < steps.length) {
    const onclick = () => list.replaceChildren(...steps.map(item));
    const more = `and ${steps.length - shown.length} more`;
    list.append(html("li", {}, html("button", { className: "link", onclick }, more)));
  }
  return html("details", { open }, html("summary", {}, caption), list);
}
