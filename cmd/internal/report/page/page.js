"use strict";

const SCREEN_ROWS = 50;
const PRINTED_ROWS = 1000;
const MOST_ZOOM = 16;

const count = (n) => n.toLocaleString("en-US");

/**
 * A column's values are distinct and sorted, with the empty one first, and each
 * row is an index into them.
 * @typedef {{role: string, values: string[], rows: number[]}} Column
 * @typedef {{noun: string, columns: Column[], notes: ?Column, failed: number, anchors: ?Object<number, string>}} TableData
 */

/** A table that sorts, filters and pages. Only the rows in view are in the document. */
class Table {
  /** @param {HTMLElement} root */
  constructor(root) {
    /** @type {TableData} */
    this.data = JSON.parse(root.querySelector("script").textContent);
    this.table = root.querySelector("table");
    this.search = root.querySelector("input[type=search]");
    this.failingOnly = root.querySelector("input[type=checkbox]");
    this.status = root.querySelector("[role=status]");
    this.steps = [...root.querySelectorAll("[data-step]")];
    this.order = this.data.columns[0].rows.map((_, row) => row);

    [...this.table.tHead.rows[0].cells].forEach((header, i) => {
      const button = document.createElement("button");
      button.type = "button";
      button.append(...header.childNodes);
      header.append(button);
      header.addEventListener("click", () => this.sort(header, this.data.columns[i]));
    });
    root.addEventListener("input", () => this.filter());
    for (const button of this.steps) {
      button.addEventListener("click", () => {
        this.first += SCREEN_ROWS * Number(button.dataset.step);
        this.show();
        root.scrollIntoView();
      });
    }
    addEventListener("beforeprint", () => this.show(0, PRINTED_ROWS));
    addEventListener("afterprint", () => this.show());
    this.filter();
  }

  /**
   * Sorts up, or down if it was sorted up. Empty cells stay last.
   * @param {HTMLElement} header
   * @param {Column} column
   */
  sort(header, column) {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const rank = (row) => sign * column.rows[row] || column.values.length;
    this.order.sort((a, b) => rank(a) - rank(b) || a - b);
    this.filter();
  }

  /** Keeps the rows that hold every word of the search, or every phrase in quotes. */
  filter() {
    const { columns, notes, failed } = this.data;
    const searched = notes ? [...columns, notes] : columns;
    this.rows = this.failingOnly?.checked ? this.order.filter((row) => row < failed) : this.order;
    for (const [word, phrase] of this.search.value.toLowerCase().matchAll(/"([^"]*)"?|\S+/g)) {
      const holds = searched.map((column) => column.values.map((value) => value.toLowerCase().includes(phrase ?? word)));
      this.rows = this.rows.filter((row) => searched.some((column, i) => holds[i][column.rows[row]]));
    }
    this.first = 0;
    this.show();
  }

  /** @param {string} phrase */
  find(phrase) {
    this.search.value = phrase.split('"').map((part) => `"${part}"`).join(" ");
    if (this.failingOnly) this.failingOnly.checked = false;
    this.filter();
    this.table.closest("section").scrollIntoView();
  }

  show(first = this.first, most = SCREEN_ROWS) {
    const rows = this.rows.slice(first, first + most);
    this.table.replaceChildren(this.table.tHead, ...rows.map((row) => this.body(row)));
    const total = this.order.length;
    const part = rows.length < this.rows.length ? `${count(first + 1)} to ${count(first + rows.length)} of ` : "";
    const matching = this.rows.length < total ? `${count(this.rows.length)} that match, out of ` : "";
    this.status.textContent = part || matching ? `Showing ${part}${matching}${count(total)} ${this.data.noun}.` : "";
    const [previous, next] = this.steps;
    previous.disabled = first === 0;
    next.disabled = first + rows.length >= this.rows.length;
    next.parentNode.hidden = previous.disabled && next.disabled;
  }

  /**
   * Makes a row with its notes. Users' text only ever becomes text nodes.
   * @param {number} row
   */
  body(row) {
    const { columns, notes, failed, anchors } = this.data;
    const body = document.createElement("tbody");
    body.classList.toggle("failing", row < failed);
    const line = body.insertRow();
    for (const column of columns) {
      let holder = line.insertCell();
      holder.className = column.role;
      if (column.role === "name" && anchors?.[row]) {
        holder = holder.appendChild(document.createElement("a"));
        holder.href = "#" + anchors[row];
      }
      holder.textContent = column.values[column.rows[row]];
    }
    if (notes?.rows[row]) {
      Object.assign(body.insertRow().insertCell(), { className: "note", colSpan: columns.length, textContent: notes.values[notes.rows[row]] });
    }
    return body;
  }
}

/**
 * Lets the map zoom and move. A click on a link or a node looks it up in a table.
 * @param {HTMLElement} root
 * @param {Table} [elements]
 */
function steerMap(root, elements) {
  const svg = root.querySelector("svg");
  const { width, height } = svg.viewBox.baseVal;
  const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
  let zoom = 1, x = width / 2, y = height / 2, dragged = 0;

  function view(times) {
    zoom = clamp(zoom * times, 1, MOST_ZOOM);
    const w = width / zoom, h = height / zoom;
    x = clamp(x, w / 2, width - w / 2);
    y = clamp(y, h / 2, height - h / 2);
    svg.setAttribute("viewBox", `${x - w / 2} ${y - h / 2} ${w} ${h}`);
    svg.dataset.zoom = zoom;
    svg.style.setProperty("--shrink", 1 / zoom);
  }

  for (const button of root.querySelectorAll("[data-times]")) {
    button.addEventListener("click", () => view(Number(button.dataset.times)));
  }
  svg.addEventListener("dblclick", (event) => {
    ({ x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse()));
    view(2);
  });
  svg.addEventListener("pointerdown", () => { dragged = 0; });
  svg.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) return;
    const scale = svg.getScreenCTM().a;
    dragged += Math.hypot(event.movementX, event.movementY);
    x -= event.movementX / scale;
    y -= event.movementY / scale;
    view(1);
  });
  svg.addEventListener("click", (event) => {
    const item = event.target.closest("[data-find]");
    if (item && dragged < 4) elements?.find(item.dataset.find);
  });
}

for (const control of document.querySelectorAll(".control")) control.hidden = false;
const tables = new Map([...document.querySelectorAll(".table")].map((root) => [root.id, new Table(root)]));
for (const root of document.querySelectorAll(".map")) steerMap(root, tables.get("elements-table"));
