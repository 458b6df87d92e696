// Asks the server for its latest view and shows it. The server draws the charts;
// every other string is set as text.
"use strict";

const pauseMs = 400;
const retryMs = 2000;
const timeoutMs = 10000;

const byId = (id) => document.getElementById(id);

// Untouched text keeps the reader's selection.
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

// Gives parent one child per item, reusing those that it has so that nothing flickers.
function showEach(parent, items, create, update) {
  while (parent.children.length > items.length) parent.lastElementChild.remove();
  items.forEach((item, k) => update(parent.children[k] ?? parent.appendChild(create()), item));
}

const newFact = () => element("div", element("dt"), element("dd"));

function showFact(node, fact) {
  node.dataset.name = fact.name;
  setText(node.children[0], fact.name);
  setText(node.children[1], fact.value);
}

function newFigure() {
  const chart = element("div");
  chart.className = "chart";
  chart.setAttribute("role", "img");
  const data = element("a", "csv");
  data.className = "served";
  return element("figure", element("h2"), chart, element("figcaption", element("span"), " ", data));
}

function showFigure(node, figure) {
  const [title, chart, caption] = node.children;
  node.id = figure.id;
  setText(title, figure.title);
  setText(caption.children[0], figure.caption);
  Object.assign(caption.children[1], { href: `charts/${figure.id}.csv`, download: `${figure.id}.csv`, hidden: !figure.svg });
  chart.setAttribute("aria-label", figure.title);
  chart.hidden = !figure.svg;
  if (figure.svg) {
    chart.replaceChildren(new DOMParser().parseFromString(figure.svg, "image/svg+xml").documentElement);
  }
}

// The last view brings the files along, so that they can be saved once the server has stopped.
function showLink(node, link) {
  setText(node, link.text);
  node.href = link.content ? URL.createObjectURL(new Blob([link.content])) : link.path;
  if (link.content || link.path.endsWith(".csv")) node.download = link.path;
  else node.removeAttribute("download");
}

function show(view) {
  document.title = `${view.title} · ${view.status}`;
  for (const id of ["title", "subtitle", "status", "message"]) setText(byId(id), view[id]);
  byId("status").dataset.status = view.status;
  Object.assign(byId("progress"), { hidden: view.planned === 0, max: view.planned || 1, value: view.done });
  document.body.classList.toggle("closed", view.closing);
  showEach(byId("links"), view.links, () => element("a"), showLink);
  showEach(byId("alerts"), view.alerts, () => element("li"), setText);
  showEach(byId("facts"), view.facts, newFact, showFact);
  showEach(byId("figures"), view.figures, newFigure, showFigure);
}

function showConnection(trouble) {
  setText(byId("connection"), trouble);
  byId("connection").hidden = !trouble;
  document.body.classList.toggle("lost", Boolean(trouble));
}

// Returns null if nothing has changed since version.
async function fetchView(version) {
  const response = await fetch(`view?since=${encodeURIComponent(version)}`, { signal: AbortSignal.timeout(timeoutMs) });
  if (!response.ok) throw new Error(response.statusText);
  const text = await response.text();
  return text ? JSON.parse(text) : null;
}

async function follow(version) {
  let view;
  try {
    view = await fetchView(version);
  } catch {
    showConnection("Connection lost. This is the last state received; trying again.");
    setTimeout(follow, retryMs, version);
    return;
  }
  if (view) show(view);
  if (view?.closing) {
    showConnection("Connection lost: gnesim has stopped serving. This is its final state; reload to watch another run.");
    return;
  }
  showConnection("");
  setTimeout(follow, pauseMs, view?.version ?? version);
}

follow("");
