"use strict";
// Formulas arrive as HTML that typeset.py has escaped. All else is set as plain text.

const data = JSON.parse(document.getElementById("data").textContent);
const { outcome, placeholder, rules, rewrites, steps } = data;
const ROW_HEIGHT = 32;
const MINUS = "\u2212";
const byId = (id) => document.getElementById(id);
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

let shown = steps;
let place = 0;
// The term whose derivation is shown: { key, formula, shares, numbers }.
let derivation = null;

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function formula(html) {
  return Object.assign(element("span", "math"), { innerHTML: html });
}

function fillChoices(select, everything, nameOf) {
  const counts = new Map();
  for (const step of steps) counts.set(nameOf(step), (counts.get(nameOf(step)) ?? 0) + 1);
  select.add(new Option(`${everything} (${steps.length})`, ""));
  for (const [name, count] of counts) select.add(new Option(`${name} (${count})`, name));
}

const ruleOf = (step) => rules[step.rule].name;
const stageOf = (step) => rewrites[step.rewrite].stage;
const squeezed = (text) => text.replace(/\s/g, "");

function applyFilters() {
  const [rule, stage, search] = ["rule", "stage", "search"].map((id) => byId(id).value);
  const wanted = squeezed(search);
  const last = shown[place]?.number ?? 0;
  shown = steps.filter(
    (step) =>
      (!derivation || derivation.numbers.has(step.number)) &&
      (!rule || ruleOf(step) === rule) &&
      (!stage || stageOf(step) === stage) &&
      (!wanted || ruleOf(step).includes(wanted) || squeezed(step.text).includes(wanted)),
  );
  byId("rows").style.height = `${shown.length * ROW_HEIGHT}px`;
  const total = counted(steps.length, "step");
  byId("count").textContent = shown.length < steps.length ? `${shown.length} of ${total}` : total;
  goTo(shown.findIndex((step) => step.number === last));
}

function showAll() {
  for (const id of ["rule", "stage", "search"]) byId(id).value = "";
  derivation = null;
  applyFilters();
}

function goTo(wanted) {
  place = Math.max(0, Math.min(wanted, shown.length - 1));
  const list = byId("list");
  // Two rows stay in view on either side of the chosen one.
  const [top, bottom] = [(place - 2) * ROW_HEIGHT, (place + 3) * ROW_HEIGHT];
  list.scrollTop = Math.min(top, Math.max(list.scrollTop, bottom - list.clientHeight));
  drawList();
  drawDerivation();
  const step = shown[place];
  byId("step").hidden = !step;
  byId("rewrite").hidden = !step && !derivation;
  byId("empty").hidden = Boolean(step || derivation);
  byId("empty").textContent = steps.length ? "No step passes the filter." : "No rule fired.";
  if (step) drawStep(step);
  if (step || derivation) drawRewrite(step ? step.rewrite : derivation.rewrite);
}

function goToNumber(number) {
  if (!shown.some((step) => step.number === number)) showAll();
  goTo(shown.findIndex((step) => step.number === number));
}

function goToRewrite(direction) {
  const own = shown[place]?.rewrite;
  const starts = shown.findIndex((step) => step.rewrite === own);
  const target =
    direction > 0 ? shown.find((step) => step.rewrite > own) : shown[Math.max(0, starts - 1)];
  if (target) goTo(shown.findIndex((step) => step.rewrite === target.rewrite));
}

// Only the rows in view exist, so that a trace of any length scrolls smoothly.
function drawList() {
  const list = byId("list");
  const first = Math.max(0, Math.floor(list.scrollTop / ROW_HEIGHT) - 5);
  const visible = shown.slice(first, first + Math.ceil(list.clientHeight / ROW_HEIGHT) + 10);
  const rows = visible.map((step, offset) => {
    const index = first + offset;
    const starts = index > 0 && shown[index - 1].rewrite !== step.rewrite;
    const row = element("div", starts ? "row first" : "row");
    row.append(element("span", "number", step.number), element("span", "name", ruleOf(step)));
    row.append(formula(step.before));
    row.style.top = `${index * ROW_HEIGHT}px`;
    row.setAttribute("role", "option");
    row.setAttribute("aria-selected", index === place);
    row.onclick = () => goTo(index);
    return row;
  });
  byId("rows").replaceChildren(...rows);
}

function drawOutcome() {
  byId("outcome").hidden = !outcome.length;
  byId("placeholder").hidden = !placeholder;
  byId("placeholder-name").innerHTML = placeholder ?? "";
  for (const line of outcome) {
    const row = element("div", line.formula ? "stated" : "", line.text);
    if (line.formula) row.prepend(formula(line.formula), " ");
    byId("outcome-lines").append(row);
  }
}

function drawStep(step) {
  const rule = rules[step.rule];
  byId("step-title").textContent = `Step ${step.number}: ${rule.name}`;
  byId("place").textContent = rule.place;
  byId("rule-text").textContent = rule.text;
  byId("previous").disabled = place === 0;
  byId("next").disabled = place === shown.length - 1;
  const bound = Object.entries(step.bindings).flatMap(([n, v]) => [`, ?${n} = `, formula(v)]);
  byId("bindings").replaceChildren(`at letter ${step.position}`, ...bound);
  const { strands } = rewrites[step.rewrite];
  const own = () => [...strands.keys()].filter((index) => strands[index][0] === step.number);
  const sources = () => own().flatMap((index) => strands[index].slice(1));
  const before = [{ formula: step.before, starts: sources }];
  drawSum("before", `before ${step.number}`, step.rewrite, before);
  const after = step.after.map((html) => ({ formula: html, starts: own }));
  drawSum("after", `after ${step.number}`, step.rewrite, after);
}

function drawRewrite(index) {
  const { title, input, label, result } = rewrites[index];
  byId("rewrite-title").textContent = title;
  byId("input").innerHTML = input;
  byId("result-label").textContent = label;
  const terms = result?.map((term) => ({ ...term, starts: () => term.strands }));
  if (terms) drawSum("result", `result ${index}`, index, terms);
  else byId("result").textContent = "stopped before a normal form";
}

function drawSum(id, name, rewrite, terms) {
  const sum = document.createDocumentFragment();
  terms.forEach((term, index) => {
    const key = `${name} ${index}`;
    const isNegative = index > 0 && term.formula.startsWith(MINUS);
    const summand = element("span", "summand", index ? `${isNegative ? MINUS : "+"}\u00a0` : "");
    const part = element("span", derivation?.key === key ? "term chosen" : "term");
    part.innerHTML = term.formula.slice(isNegative ? 1 : 0);
    part.tabIndex = 0;
    part.setAttribute("role", "button");
    part.onclick = () => derive(key, rewrite, term);
    part.onkeydown = (event) => event.key === "Enter" && part.click();
    summand.append(part);
    sum.append(summand, " ");
  });
  byId(id).replaceChildren(terms.length ? sum : "0");
}

// A strand is the number of its step, followed by the places of the strands that it came from.
function derive(key, rewrite, term) {
  const { strands } = rewrites[rewrite];
  const reached = new Set(term.starts());
  for (const index of reached) strands[index].slice(1).forEach((source) => reached.add(source));
  const numbers = new Set([...reached].map((index) => strands[index][0]));
  for (const id of ["rule", "stage", "search"]) byId(id).value = "";
  derivation = { key, rewrite, numbers, formula: term.formula, shares: term.shares ?? [] };
  applyFilters();
  byId("why").scrollIntoView({ block: "nearest" });
}

function drawDerivation() {
  byId("why").hidden = !derivation;
  if (!derivation) return;
  byId("why-term").innerHTML = derivation.formula;
  const items = derivation.shares.map(([number, html]) => {
    const item = element("li", "");
    const link = Object.assign(element("a", "", `step ${number}`), { href: `#${number}` });
    link.onclick = () => goToNumber(number);
    item.append(formula(html), " from ", number ? link : "the input");
    return item;
  });
  const isGiven = !items.length && derivation.numbers.size === 1 && derivation.numbers.has(0);
  byId("shares").replaceChildren(...(isGiven ? ["It stands in the input."] : items));
}

const KEYS = {
  ArrowRight: () => goTo(place + 1),
  ArrowDown: () => goTo(place + 1),
  j: () => goTo(place + 1),
  ArrowLeft: () => goTo(place - 1),
  ArrowUp: () => goTo(place - 1),
  k: () => goTo(place - 1),
  PageDown: () => goTo(place + 20),
  PageUp: () => goTo(place - 20),
  Home: () => goTo(0),
  End: () => goTo(shown.length),
  "]": () => goToRewrite(1),
  "[": () => goToRewrite(-1),
  "/": () => byId("search").focus(),
  Escape: showAll,
};

document.onkeydown = (event) => {
  if (event.target.matches("input, select")) {
    if (event.key === "Escape" || event.key === "Enter") event.target.blur();
    if (event.key !== "Escape") return;
  }
  // Some keyboards need Alt for the brackets. With an arrow it belongs to the browser.
  const isShortcut = event.key.length > 1 ? event.altKey : event.ctrlKey && !event.altKey;
  if (isShortcut || event.metaKey || !Object.hasOwn(KEYS, event.key)) return;
  event.preventDefault();
  KEYS[event.key]();
};

drawOutcome();
fillChoices(byId("rule"), "All rules", ruleOf);
fillChoices(byId("stage"), "All stages", stageOf);
for (const id of ["rule", "stage", "search"]) byId(id).oninput = applyFilters;
// After a choice with the mouse, the arrow keys should step again.
for (const id of ["rule", "stage"]) {
  const select = byId(id);
  let isKeyed = false;
  select.onkeydown = () => (isKeyed = true);
  select.onpointerdown = () => (isKeyed = false);
  select.onchange = () => isKeyed || select.blur();
}
byId("previous").onclick = KEYS.ArrowLeft;
byId("next").onclick = KEYS.ArrowRight;
byId("clear").onclick = showAll;
byId("list").onscroll = window.onresize = drawList;
window.onhashchange = () => goToNumber(Number(location.hash.slice(1)));
applyFilters();
if (location.hash) window.onhashchange();
