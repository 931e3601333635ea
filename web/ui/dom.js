// Building the page. Text is only ever set as text, never as markup.
import { isKey, t } from "./strings.js";

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [root]
 * @returns {T}
 */
export function find(selector, type, root = document) {
  const found = root.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`no ${type.name} at ${selector}`);
  return found;
}

/** @param {string} selector @param {ParentNode} [root] */
export const part = (selector, root) => find(selector, HTMLElement, root);

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * Leaves equal text alone, so that a screen reader does not repeat it.
 * @param {Element} target
 * @param {string} content
 */
export function setText(target, content) {
  if (target.textContent !== content) target.textContent = content;
}

/**
 * Keeps the choice if it is still on offer, and otherwise takes `fallback` or the first.
 * @param {HTMLSelectElement} select
 * @param {string[][]} options Pairs of value and label.
 * @param {string} [fallback]
 */
export function setOptions(select, options, fallback) {
  const wanted = [select.value, fallback].find((one) => options.some(([value]) => value === one));
  select.replaceChildren(
    ...options.map(([value, label]) => new Option(label, value, false, value === wanted)),
  );
}

/** @param {string} key */
function word(key) {
  if (!isKey(key)) throw new Error(`no string '${key}'`);
  return t(key);
}

/** @param {ParentNode} root */
export function applyLabels(root) {
  for (const target of root.querySelectorAll("[data-text], [data-label], [data-hint]")) {
    const { text, label, hint } = /** @type {HTMLElement} */ (target).dataset;
    if (text) target.textContent = word(text);
    if (label) target.setAttribute("aria-label", word(label));
    if (hint) target.setAttribute("placeholder", word(hint));
  }
}

/** @param {string} href @param {string} className @param {...(Node | string)} children */
export function link(href, className, ...children) {
  return Object.assign(element("a", className, ...children), { href });
}

/** A state by shape, word and colour. @param {import("./api.js").State} state */
export function badge(state) {
  const made = element("span", "badge", element("i", "shape"), t(`state.${state}`));
  made.dataset.state = state;
  return made;
}

export const simulatedMark = () => element("em", "simulated", t("simulated"));

/** @param {string} explanation */
export function simulatedBanner(explanation) {
  return element("p", "simulated-banner", element("b", "", t("simulated")), " ", explanation);
}

/** @param {string} title @param {string} className @param {...(Node | string)} children */
export function card(title, className, ...children) {
  return element("section", `card ${className}`, element("h2", "", title), ...children);
}

/**
 * @param {[import("./strings.js").Key, string][]} columns Each one's heading, and its cells' class.
 * @param {(Node | string)[][]} rows
 */
export function table(columns, rows) {
  const headings = columns.map(([key, className]) => element("th", className, t(key)));
  const lines = rows.map((cells) =>
    element("tr", "", ...cells.map((cell, index) => element("td", columns[index][1], cell))),
  );
  const head = element("thead", "", element("tr", "", ...headings));
  return element("table", "", head, element("tbody", "", ...lines));
}

/** @param {[string, Node | string | null][]} pairs Those without a value are left out. */
export function facts(pairs) {
  const items = pairs.flatMap(([name, value]) =>
    value ? [element("div", "", element("dt", "", name), element("dd", "", value))] : [],
  );
  return element("dl", "facts", ...items);
}
