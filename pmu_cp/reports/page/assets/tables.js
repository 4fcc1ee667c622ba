// Sortable tables, a page of rows at a time. A row's first entry is the element that it selects.
"use strict";

const ROWS_A_PAGE = 20;
const MOST_ROOMY_ROWS = 150; // A longer list is printed closely, and without its sentences.
const naturalOrder = new Intl.Collator("en", { numeric: true });

function tableSheet({ title, note, kind, columns, rows, printed, sentences }) {
  const numeric = columns.map((_, c) => rows.some((row) => typeof row[c + 1] === "number"));
  const decimalsOf = (cell) => (typeof cell === "number" ? String(cell).split(".")[1]?.length ?? 0 : 0);
  const places = columns.map((_, c) => rows.reduce((most, row) => Math.max(most, Math.min(6, decimalsOf(row[c + 1]))), 0));
  const hasLongWords = columns.map((_, c) => rows.some((row) => /\S{17}/.test(row[c + 1])));
  const cellProperties = (c) => ({ className: numeric[c] ? "number" : sentences.includes(c) ? "sentence" : hasLongWords[c] ? "long" : "" });
  const [body, pager] = [element("tbody", {}), element("div", { className: "pager" })];
  const headers = columns.map((name, c) => element("th", cellProperties(c), element("button", { onclick: () => sortBy(c) }, name)));
  const isDense = Math.min(printed, rows.length) > MOST_ROOMY_ROWS;
  let first = 0;

  function sortBy(c) {
    const descending = headers[c].getAttribute("aria-sort") === "ascending";
    headers.forEach((header) => header.removeAttribute("aria-sort"));
    headers[c].setAttribute("aria-sort", descending ? "descending" : "ascending");
    const compare = numeric[c] ? (a, b) => a - b : naturalOrder.compare;
    const [at, sign] = [c + 1, descending ? -1 : 1];
    rows.sort((a, b) => (a[at] === "") - (b[at] === "") || sign * compare(a[at], b[at]));
    show(0);
  }

  function rowOf([index, ...cells]) {
    const onclick = () => {
      choose(kind, index);
      byId("explorer").scrollIntoView({ block: "nearest" });
    };
    const texts = cells.map((cell, c) => (typeof cell === "number" ? formatted(cell, places[c]) : cell));
    if (index === null) return element("tr", { className: "inert" }, texts.map((text, c) => element("td", cellProperties(c), text)));
    texts[0] = element("button", { className: "link" }, texts[0]);
    return element("tr", { onclick }, texts.map((text, c) => element("td", cellProperties(c), text)));
  }

  // Paper is too narrow for a column of sentences, so each goes below its row.
  function printedRowsOf(row) {
    const below = (c) => element("tr", { className: "below" }, element("td", { colSpan: columns.length - sentences.length }, row[c + 1]));
    return [rowOf(row), ...(isDense ? [] : sentences.filter((c) => row[c + 1]).map(below))];
  }

  function show(start, count = ROWS_A_PAGE, rowsOf = rowOf) {
    first = start;
    const end = Math.min(rows.length, start + count);
    body.replaceChildren(...rows.slice(start, end).flatMap((row) => rowsOf(row)));
    pager.hidden = end - start === rows.length;
    pager.replaceChildren(
      element("button", { disabled: start === 0, onclick: () => show(first - ROWS_A_PAGE) }, "Previous"),
      element("button", { disabled: end === rows.length, onclick: () => show(end) }, "Next"),
      element("span", { className: "muted" }, `Rows ${formatted(start + 1)} to ${formatted(end)} of ${formatted(rows.length)}.`),
      element("span", { className: "muted on-paper" }, "The page on screen has them all."),
    );
  }

  show(0);
  addEventListener("beforeprint", () => show(0, printed, printedRowsOf));
  addEventListener("afterprint", () => show(0));
  const table = element("table", {}, element("thead", {}, element("tr", {}, headers)), body);
  const onPaper = !printed ? "on-screen" : isDense ? "dense" : "";
  const hints = [
    element("span", { className: "on-screen" }, ` Click a heading to sort${kind ? ", or a row to find it on the map" : ""}.`),
    isDense && sentences.length > 0 && element("span", { className: "on-paper" }, "The page on screen and the workbook say what each site is needed for."),
  ];
  return element("div", { className: `sheet ${onPaper}`, role: "tabpanel" }, element("h2", {}, title), element("p", { className: "muted" }, note, hints), table, pager);
}

function startTables() {
  if (!data.tables.length) return;
  const sheets = data.tables.map(tableSheet);
  const tabs = data.tables.map(({ title, rows }, t) => element("button", { role: "tab", onclick: () => open(t) }, `${title} (${formatted(rows.length)})`));
  function open(chosen) {
    sheets.forEach((sheet, t) => (sheet.hidden = t !== chosen));
    tabs.forEach((tab, t) => tab.setAttribute("aria-selected", t === chosen));
  }
  open(0);
  byId("tables").append(element("div", { className: "tabs", role: "tablist" }, tabs), ...sheets);
}
