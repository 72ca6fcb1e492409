// Sorts and filters the table, and plots a bound when its row opens.

/** @typedef {[coefficient: number, sizePower: number, depthPower: number, logPower: number]} Term */

const LARGEST_SIZE = 100;
const PLOT = { width: 380, height: 180, left: 52, right: 14, top: 12, bottom: 24 };

/**
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T}
 */
function find(parent, selector, type) {
  const element = parent.querySelector(selector);
  if (element instanceof type) return element;
  throw new Error(`the page has no ${selector}`);
}

const table = find(document, "#functions", HTMLTableElement);
const filter = find(document, "#filter", HTMLInputElement);
const chips = [...find(document, ".filters", HTMLElement).querySelectorAll("button")];
const functions = [...table.tBodies].map((body) => {
  const cells = [...find(body, "tr", HTMLTableRowElement).cells];
  /** @type {Term[] | null} */
  const terms = JSON.parse(body.dataset.terms ?? "null");
  return {
    body,
    terms,
    name: body.dataset.name ?? "",
    rank: Number(body.dataset.rank),
    position: Number(body.dataset.position),
    large: terms ? evaluate(terms, 1e6, balanced(1e6)) : Number.MAX_VALUE,
    text: cells.map((cell) => cell.textContent?.toLowerCase()).join(" "),
  };
});

/** @typedef {(typeof functions)[number]} Row */

/**
 * @param {Term[]} terms
 * @param {number} size
 * @param {number} depth
 */
function evaluate(terms, size, depth) {
  /** @param {Term} term */
  const value = ([scale, sizes, depths, logs]) => scale * size ** sizes * depth ** depths * balanced(size) ** logs;
  return terms.reduce((sum, term) => sum + value(term), 0);
}

/** @param {number} size */
function balanced(size) {
  return Math.log2(size + 1);
}

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
function draw(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return parent.appendChild(element);
}

/** @param {Term[]} terms */
function plot(terms) {
  const sizes = Array.from({ length: LARGEST_SIZE + 1 }, (_, size) => size);
  const curves = [{ style: "worst", values: sizes.map((size) => evaluate(terms, size, size)) }];
  const hasDepth = terms.some(([, , depths]) => depths > 0);
  if (hasDepth) curves.push({ style: "balanced", values: sizes.map((size) => evaluate(terms, size, balanced(size))) });

  const highest = Math.max(1, ...curves.flatMap((curve) => curve.values));
  const step = Math.max(1, 10 ** Math.floor(Math.log10(highest)) / 5);
  const top = Math.ceil(highest / step) * step;
  const x = (/** @type {number} */ size) => PLOT.left + (size / LARGEST_SIZE) * (PLOT.width - PLOT.left - PLOT.right);
  const y = (/** @type {number} */ cost) => PLOT.top + (1 - cost / top) * (PLOT.height - PLOT.top - PLOT.bottom);

  const figure = document.createElement("figure");
  const caption = `${table.dataset.unit} when every size is n`;
  const svg = draw(figure, "svg", { viewBox: `0 0 ${PLOT.width} ${PLOT.height}`, role: "img", "aria-label": caption });
  const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
  for (const share of [0, 0.5, 1]) {
    const [cost, size] = [share * top, share * LARGEST_SIZE];
    draw(svg, "line", { x1: x(0), x2: x(LARGEST_SIZE), y1: y(cost), y2: y(cost) });
    draw(svg, "text", { x: x(0) - 6, y: y(cost) + 4, "text-anchor": "end" }, compact.format(cost));
    draw(svg, "text", { x: x(size), y: PLOT.height - 6, "text-anchor": "middle" }, share ? `${size}` : "n = 0");
  }
  for (const { style, values } of curves) {
    const points = values.map((cost, size) => `${x(size).toFixed(1)},${y(Math.max(0, cost)).toFixed(1)}`);
    draw(svg, "polyline", { class: style, points: points.join(" ") });
  }
  const legend = hasDepth ? ". Solid: depth n. Dashed: a balanced tree." : "";
  figure.appendChild(document.createElement("figcaption")).textContent = caption + legend;
  return figure;
}

/** @param {Row} row */
function toggle({ body, terms }) {
  const detail = find(body, ".detail", HTMLTableRowElement);
  detail.hidden = !detail.hidden;
  find(body, "button", HTMLButtonElement).ariaExpanded = String(!detail.hidden);
  if (terms && !detail.querySelector("figure")) find(detail, "div", HTMLElement).append(plot(terms));
}

function applyFilters() {
  const words = filter.value.toLowerCase().split(/\s+/);
  const labels = chips.filter((chip) => chip.ariaPressed === "true").map((chip) => chip.dataset.label);
  for (const { body, text } of functions) {
    const chosen = labels.length === 0 || labels.includes(body.dataset.label);
    body.hidden = !(chosen && words.every((word) => text.includes(word)));
  }
  const shown = functions.filter(({ body }) => !body.hidden).length;
  find(document, "#shown", HTMLOutputElement).value = `${shown} of ${functions.length}`;
}

/** @type {Record<string, (left: Row, right: Row) => number>} */
const orders = {
  name: (left, right) => left.name.localeCompare(right.name, "en"),
  class: (left, right) => left.rank - right.rank,
  bound: (left, right) => left.large - right.large,
  position: (left, right) => left.position - right.position,
};

/**
 * Costs sort with the worst first, and a second click reverses the order.
 * @param {HTMLTableCellElement} header
 * @param {string} key
 */
function sortBy(header, key) {
  const descending = header.ariaSort ? header.ariaSort === "ascending" : key === "class" || key === "bound";
  for (const other of table.querySelectorAll("[aria-sort]")) other.removeAttribute("aria-sort");
  header.ariaSort = descending ? "descending" : "ascending";
  functions.sort((left, right) => (descending ? -1 : 1) * orders[key](left, right) || left.position - right.position);
  for (const { body } of functions) table.append(body);
}

for (const header of find(table, "thead tr", HTMLTableRowElement).cells) {
  const button = find(header, "button", HTMLButtonElement);
  button.addEventListener("click", () => sortBy(header, button.dataset.sort ?? "position"));
}
for (const chip of chips) {
  chip.addEventListener("click", () => {
    chip.ariaPressed = String(chip.ariaPressed !== "true");
    applyFilters();
  });
}
for (const row of functions) find(row.body, "button", HTMLButtonElement).addEventListener("click", () => toggle(row));
filter.addEventListener("input", applyFilters);

// Not every browser opens a folded file to reach a line in it.
document.addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLAnchorElement)) return;
  document.getElementById(target.hash.slice(1))?.closest("details")?.setAttribute("open", "");
});

applyFilters();
const firstGrowing = functions.find(({ terms, rank }) => terms && rank > 0);
if (firstGrowing) toggle(firstGrowing);
