// Making and finding elements. Users' text goes in through textContent only, so it never meets the HTML parser.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/**
 * Make an SVG element.
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
export function shape(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.textContent = text;
  return node;
}

/**
 * @param {string} text
 * @param {() => void} action
 */
export function button(text, action, className = "") {
  const made = element("button", text, className);
  made.type = "button";
  made.addEventListener("click", action);
  return made;
}

/**
 * Make a link that acts within the page. Unlike a button, it can wrap inside a paragraph.
 * @param {string} text
 * @param {() => void} action
 */
export function link(text, action) {
  const made = element("a", text, "cause");
  made.href = "#";
  made.addEventListener("click", (event) => {
    event.preventDefault();
    action();
  });
  return made;
}

/**
 * Make an entry of a description list.
 * @param {string} term
 * @param {HTMLElement} value
 */
export function entry(term, value) {
  const made = element("div");
  made.append(element("dt", term), value);
  return made;
}

/**
 * Find a part of a component by its class.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} root
 * @param {Tag} tag
 * @param {string} className
 */
export function part(root, tag, className) {
  return /** @type {HTMLElementTagNameMap[Tag]} */ (root.querySelector(`${tag}.${className}`));
}

/**
 * Change an element's text only if it differs, so that a selection survives and a screen reader stays quiet.
 * @param {Element} target
 * @param {string} text
 */
export function write(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/**
 * Show which button of a group is chosen.
 * @param {Element} group
 * @param {number} chosen
 */
export function press(group, chosen) {
  for (const [number, one] of group.querySelectorAll("button").entries())
    one.setAttribute("aria-pressed", String(number === chosen));
}
