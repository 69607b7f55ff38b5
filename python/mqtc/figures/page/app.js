// The page's state, and what its controls do.

import { build, ladderise, newick, preorder, reroot } from "./tree.js";
import { lay } from "./layout.js";
import {
  anchorOf,
  colourEdges,
  edgeOf,
  FONT,
  nameOf,
  place,
  scene,
  toCanvas,
  toSvg,
} from "./paint.js";

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent), canvas = element("tree");
const all = build(data), leaves = all.slice(0, data.labels.length);
const PRINT = { ink: "#2b2b2b", muted: "#666", rule: "#ccc", mark: "#c2185b" };
const FIT_COLOURS = ["#d7301f", "#fc8d59", "#c9b037", "#74add1", "#2166ac"];
let root = all.at(-1),
  laid,
  view,
  selected = null,
  found = new Set(),
  leafColours = [],
  zoomed = 1,
  isStale = false;

const say = (text) => element("status").textContent = text;
const looks = (theme, isMarked) => ({ isMarked, theme, showsSupport: element("support").checked });

function redraw() {
  if (isStale) return;
  isStale = true;
  requestAnimationFrame(() => {
    const style = getComputedStyle(canvas);
    const theme = Object.fromEntries(
      Object.keys(PRINT).map((name) => [name, style.getPropertyValue(`--${name}`)]),
    );
    toCanvas(
      canvas,
      scene(laid, view, looks(theme, (node) => node === selected || found.has(node))),
      view,
    );
    isStale = false;
    document.body.dataset.ready = "true";
  });
}

// The view that shows the whole tree, with room for its labels.
function fitted(width, height, mostLabel) {
  const longest = laid.tips.reduce((most, tip) => Math.max(most, nameOf(tip).length), 0);
  const label = Math.min(24 + 0.62 * FONT * longest, mostLabel),
    isFlat = laid.layout === "rectangular";
  const [left, top, right, bottom] = laid.box,
    [across, down] = [right - left || 1, bottom - top || 1];
  let [wide, high] = [(width - label - 16) / across, Math.min((height - 70) / down, 28)];
  if (!isFlat) wide = high = Math.min((width - 2 * label) / across, (height - 2 * label) / down);
  const x = isFlat ? 16 : (width - (left + right) * wide) / 2;
  return { width, height, wide, high, x, y: isFlat ? 20 : (height - (top + bottom) * high) / 2 };
}

function showAll() {
  const { clientWidth: width, clientHeight: height } = canvas;
  const mostLabel = laid.layout === "rectangular" ? width / 2 : Math.min(width, height) / 4;
  [view, zoomed] = [fitted(width, height, mostLabel), 1];
  redraw();
}

function rearrange(keepsView = false) {
  ladderise(root);
  laid = lay(root, element("layout").value, element("lengths").checked);
  colourEdges(preorder(root), leafColours);
  if (keepsView && zoomed > 1) redraw();
  else showAll();
}

function pan(right, down) {
  Object.assign(view, { x: view.x + right, y: view.y + down });
  redraw();
}

// In the rectangular layout only the rows spread, so that the labels stay in sight.
function zoom(by, x = view.width / 2, y = view.height / 2) {
  const factor = Math.min(Math.max(zoomed * by, 0.5), 20 * leaves.length) / zoomed;
  const sideways = laid.layout === "rectangular" ? 1 : factor;
  [zoomed, view.wide, view.high] = [zoomed * factor, view.wide * sideways, view.high * factor];
  pan((view.x - x) * (sideways - 1), (view.y - y) * (factor - 1));
  say(`Zoom ${Math.round(100 * zoomed)}%`);
}

function describe(node) {
  const facts = [nameOf(node)];
  if (node.label !== undefined) {
    for (const { groups } of Object.values(data.colourings)) {
      if (groups[node.id]) facts.push(groups[node.id]);
    }
    if (data.fit) facts.push(`fit ${data.fit[node.id].toFixed(4)}`);
  }
  if (node.support !== null) facts.push(`support ${Number(node.support.toPrecision(3))}`);
  if (node.shares) {
    const [own, ...others] = node.shares.map((share) => `${(100 * share).toFixed(1)}%`);
    facts.push(`genes ${own} for, ${others.join(" and ")} for the other two resolutions`);
  }
  if (node.length !== null) facts.push(`length ${Number(node.length.toPrecision(3))}`);
  return facts.join(" · ");
}

function select(node) {
  selected = node;
  element("parent").disabled = element("reroot").disabled = !node?.parent || leaves.length < 3;
  element("collapse").disabled = !node?.parent || !node.children.length;
  element("collapse").textContent = node?.isCollapsed ? "Expand" : "Collapse";
  if (node) say(describe(node));
  redraw();
}

// Selects a node, opens the clades above it, and brings it into sight at a size that can be read.
function visit(node) {
  for (let above = node.parent; above; above = above.parent) above.isCollapsed = false;
  rearrange(true);
  const room = laid.layout === "rectangular" ? view.high : laid.turn * laid.rim * view.wide;
  if (room < FONT && laid.layout !== "unrooted") zoom(1.05 * FONT / room);
  const [x, y] = node.children.length ? place(view, node.x, node.y) : anchorOf(node, laid, view);
  if (zoomed > 1) pan(laid.layout === "rectangular" ? 0 : view.width / 2 - x, view.height / 2 - y);
  select(node);
}

function step(among, by) {
  const order = preorder(root).filter(among), at = order.indexOf(selected);
  if (order.length) visit(order.at(at < 0 ? Math.min(by, 0) : (at + by) % order.length));
}

function nodeAt(x, y) {
  let best = { gap: 8, node: null };
  const offer = (node, [ax, ay], [bx, by]) => {
    const [dx, dy] = [bx - ax, by - ay];
    const along = Math.min(
      Math.max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0),
      1,
    );
    const gap = Math.hypot(ax + along * dx - x, ay + along * dy - y);
    if (gap < best.gap) best = { gap, node };
  };
  for (const node of laid.nodes.slice(1)) offer(node, ...edgeOf(node, laid, view).slice(-2));
  for (const tip of laid.tips) {
    const [left, top] = anchorOf(tip, laid, view), reach = 14 + 0.55 * FONT * nameOf(tip).length;
    offer(tip, [left, top], [
      left + reach * Math.cos(tip.angle),
      top + reach * Math.sin(tip.angle),
    ]);
  }
  return best.node;
}

function list(id, entries, fill) {
  element(id).replaceChildren(...entries.map((entry) => {
    const item = document.createElement("li");
    fill(item, entry);
    return item;
  }));
}

function recolour() {
  const way = element("colour").value, own = data.colourings[way];
  let legend = own?.colours ?? [];
  const colours = new Map(legend);
  leafColours = own ? own.groups.map((group) => colours.get(group)) : [];
  if (way === "fit") {
    const sorted = data.fit.toSorted((a, b) => a - b);
    const bounds = [0, 0.05, 0.2, 0.5, 0.8].map((share) =>
      sorted[Math.floor(share * sorted.length)]
    );
    leafColours = data.fit.map((fit) => FIT_COLOURS[bounds.findLastIndex((least) => fit >= least)]);
    legend = bounds.map((least, rank) => [`from ${least.toFixed(4)}`, FIT_COLOURS[rank]]);
  }
  list("legend", legend, (item, [name, colour]) => {
    item.append(document.createElement("i"), name);
    item.firstChild.style.background = colour;
  });
}

function listLowest(id, nodes, valueOf) {
  list(
    id,
    nodes.filter((node) => valueOf(node) !== null).sort((a, b) => valueOf(a) - valueOf(b)).slice(
      0,
      5,
    ),
    (item, node) => {
      const button = Object.assign(document.createElement("button"), {
        textContent: nameOf(node),
        onclick: () => visit(node),
      });
      item.append(button, `: ${Number(valueOf(node).toPrecision(4))}`);
    },
  );
}

const listWeakest = () =>
  listLowest(
    "weakest",
    preorder(root).filter((node) => node !== root.children[1] || root.children.length > 2),
    (node) => node.support,
  );

function save(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

const actions = {
  in: () => zoom(1.5),
  out: () => zoom(1 / 1.5),
  whole: showAll,
  parent: () => select(selected.parent),
  collapse() {
    selected.isCollapsed = !selected.isCollapsed;
    rearrange(true);
    select(selected);
    say(`${selected.isCollapsed ? "Collapsed" : "Expanded"} ${selected.size} leaves`);
  },
  reroot() {
    root = reroot(selected);
    rearrange();
    listWeakest();
    say(`Rooted beside ${nameOf(selected)}`);
  },
  // The whole tree, at a size that leaves room for every label.
  svg() {
    const along = 1.25 * FONT * laid.tips.length, side = Math.max(along / Math.PI, 500) + 800;
    const page = laid.layout === "rectangular"
      ? fitted(1200, along + 70, 600)
      : fitted(side, side, 400);
    save("tree.svg", "image/svg+xml", toSvg(scene(laid, page, looks(PRINT, () => false)), page));
  },
  newick: () => save("tree.nwk", "text/plain", newick(root)),
};
const press = (id) => () => element(id).click();
const keys = {
  ArrowLeft: () => pan(60, 0),
  ArrowRight: () => pan(-60, 0),
  ArrowUp: () => pan(0, 60),
  ArrowDown: () => pan(0, -60),
  "+": press("in"),
  "=": press("in"),
  "-": press("out"),
  0: press("whole"),
  u: press("parent"),
  Enter: press("collapse"),
  r: press("reroot"),
  n: () => step((node) => !node.children.length, 1),
  p: () => step((node) => !node.children.length, -1),
  "/": () => element("search").focus(),
  Escape: () => select(null),
};

for (const [id, action] of Object.entries(actions)) element(id).onclick = action;
element("layout").onchange = element("lengths").onchange = () => rearrange();
element("support").onchange = matchMedia("(prefers-color-scheme: dark)").onchange = redraw;
element("colour").onchange = () => {
  recolour();
  rearrange(true);
};
element("search").oninput = ({ target }) => {
  const folded = (text) => text.normalize("NFC").toLowerCase(), wanted = folded(target.value);
  found = new Set(wanted ? leaves.filter((leaf) => folded(leaf.label).includes(wanted)) : []);
  say(wanted ? `${found.size} found${found.size ? "; Enter goes to the next" : ""}` : "");
  redraw();
};
element("search").onkeydown = ({ key, shiftKey }) => {
  if (key === "Enter") step((node) => found.has(node), shiftKey ? -1 : 1);
};
canvas.onkeydown = (event) => {
  const action = keys[event.key] ?? keys[event.key.toLowerCase()];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
};
canvas.onwheel = (event) => {
  event.preventDefault();
  zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
};
let drag = null;
canvas.onpointerdown = ({ pointerId, offsetX: x, offsetY: y }) => {
  canvas.setPointerCapture(pointerId);
  drag = { x, y, moved: 0 };
};
canvas.onpointermove = ({ offsetX: x, offsetY: y }) => {
  const node = drag ? null : nodeAt(x, y), tip = element("tip");
  tip.hidden = !node;
  if (node) {
    tip.textContent = describe(node);
    Object.assign(tip.style, {
      left: `${Math.max(Math.min(x + 12, view.width - 320), 0)}px`,
      top: `${y + 14}px`,
    });
  }
  if (drag) {
    pan(x - drag.x, y - drag.y);
    drag = { x, y, moved: drag.moved + Math.hypot(x - drag.x, y - drag.y) };
  }
};
canvas.onpointerup = ({ offsetX, offsetY }) => {
  if (drag?.moved < 4) select(nodeAt(offsetX, offsetY));
  drag = null;
};
canvas.onpointerleave = canvas.onpointercancel = () => [drag, element("tip").hidden] = [null, true];
canvas.ondblclick = press("collapse");

element("colour").append(
  ...[...Object.keys(data.colourings), "none", ...data.fit ? ["fit"] : []].map((way) =>
    new Option(way)
  ),
);
element("layout").value = data.layout;
element("lengths").disabled = !data.lengths.some((length) => length > 0);
element("lengths").checked = data.toScale && !element("lengths").disabled;
element("support").checked = data.showsSupport;
recolour();
rearrange();
select(null);
listLowest("worst", data.fit ? leaves : [], (leaf) => data.fit[leaf.id]);
listWeakest();
new ResizeObserver(showAll).observe(canvas);
