// Turns a laid-out tree and a view into lines and texts, and those into pixels or SVG.

export const FONT = 12;

export const place = (view, x, y) => [view.x + x * view.wide, view.y + y * view.high];
export const nameOf = (node) => node.label ?? `${node.first.label} and ${node.size - 1} more`;

// The children of a polytomy would paint over each other, so it has a bar in its own colour.
const hasBar = (node) => node.children.length > 2 && !node.isCollapsed;

// The points at a node's depth, from the row of one node to that of another.
function arcOf(node, from, to, { layout }, view) {
  if (layout === "unrooted") return [place(view, node.x, node.y)];
  if (layout === "rectangular") return [place(view, node.x, from.y), place(view, node.x, to.y)];
  const sweep = to.angle - from.angle;
  const steps = Math.ceil(Math.abs(sweep) * Math.sqrt(node.depth * view.wide));
  return Array.from({ length: steps + 1 }, (_, step) => {
    const angle = from.angle + sweep * step / (steps || 1);
    return place(view, node.depth * Math.cos(angle), node.depth * Math.sin(angle));
  });
}

// The points from a node's parent to the node.
export function edgeOf(node, laid, view) {
  const { parent } = node, from = hasBar(parent) ? node : parent;
  return [...arcOf(parent, from, node, laid, view), place(view, node.x, node.y)];
}

// Where a tip's strip and label begin.
export function anchorOf(tip, { layout, rim }, view) {
  return layout === "circular"
    ? place(view, rim * Math.cos(tip.angle), rim * Math.sin(tip.angle))
    : place(view, tip.x, tip.y);
}

export function scene(laid, view, { isMarked, showsSupport, theme }) {
  const strokes = new Map(), texts = [], taken = new Set();
  const stroke = (colour, width, points) => {
    const key = `${colour} ${width}`;
    if (!strokes.has(key)) strokes.set(key, { colour, width, lines: [] });
    strokes.get(key).lines.push(points);
  };
  const isNear = ([x, y], by) => x > -by && y > -by && x < view.width + by && y < view.height + by;
  const isFree = ([x, y], wide, high) => {
    const [column, row] = [Math.round(x / wide), Math.round(y / high)];
    const around = [-1, 0, 1].flatMap((a) =>
      [-1, 0, 1].map((b) => `${wide} ${column + a} ${row + b}`)
    );
    return !around.some((cell) => taken.has(cell)) && taken.add(around[4]);
  };
  const room = laid.layout === "rectangular"
    ? view.high
    : laid.layout === "circular"
    ? laid.turn * laid.rim * view.wide
    : 3;
  for (const node of laid.nodes.slice(1)) {
    // Of a clade that is thinner than a pixel, one path is enough.
    const { parent } = node, isThin = (parent.last - parent.start) * room < 1.5;
    node.isHidden = isThin && (parent.isHidden || node !== parent.children.at(-1));
    if (node.isHidden && !isMarked(node)) continue;
    const points = edgeOf(node, laid, view), end = points.at(-1), start = points[0];
    const isAside = (axis, most) =>
      points.every((p) => p[axis] < 0) || points.every((p) => p[axis] > most);
    if (isAside(0, view.width) || isAside(1, view.height)) continue;
    stroke(isMarked(node) ? theme.mark : node.colour ?? theme.ink, isMarked(node) ? 3 : 1, points);
    const isLong = Math.hypot(end[0] - start[0], end[1] - start[1]) > FONT;
    if (showsSupport && node.support !== null && isLong && isNear(end, 0) && isFree(end, 14, 6)) {
      const text = String(Number(node.support.toPrecision(node.support > 1 ? 3 : 2)));
      texts.push({
        text,
        x: end[0] - 2,
        y: end[1] - 6,
        angle: 0,
        isBack: true,
        size: 9,
        colour: theme.muted,
      });
    }
  }
  for (const node of laid.nodes.filter((own) => hasBar(own) && !own.isHidden)) {
    const [first, last] = [node.children[0], node.children.at(-1)];
    stroke(node.colour ?? theme.ink, 1, arcOf(node, first, last, laid, view));
  }
  const every = Math.ceil(FONT / room), strip = Math.min(Math.max(room, 2), 14);
  let marks = 0;
  for (const tip of laid.tips) {
    if (tip.row % every % Math.ceil(1 / room) && !isMarked(tip) && !tip.isCollapsed) continue;
    const [x, y] = anchorOf(tip, laid, view), [dx, dy] = [Math.cos(tip.angle), Math.sin(tip.angle)];
    if (!isNear([x, y], 300)) continue;
    const { colour } = tip, out = (by) => [x + by * dx, y + by * dy];
    if (colour || tip.isCollapsed) {
      stroke(colour ?? theme.muted, strip, [out(3), out(tip.isCollapsed ? 16 : 11)]);
    }
    const isDue = laid.layout === "unrooted" ? isFree(out(30), 9, 9) : tip.row % every === 0;
    const isUrgent = (isMarked(tip) || tip.isCollapsed) && marks++ < 30;
    if (!isDue && !isUrgent) continue;
    if (laid.layout === "circular" && laid.toScale) {
      stroke(theme.rule, 0.5, [place(view, tip.x, tip.y), [x, y]]);
    }
    const [left, top] = out(tip.isCollapsed ? 19 : colour ? 14 : 4), isBack = dx < 0;
    const ink = isMarked(tip) ? theme.mark : theme.ink;
    texts.push({
      text: nameOf(tip),
      x: left,
      y: top,
      angle: tip.angle + Math.PI * isBack,
      isBack,
      size: FONT,
      colour: ink,
    });
  }
  if (laid.toScale) {
    const length = Number((80 / view.wide).toPrecision(1)),
      [end, y] = [16 + length * view.wide, view.height - 36];
    stroke(theme.ink, 1.5, [[16, y], [end, y]]);
    texts.push({
      text: String(length),
      x: end + 5,
      y,
      angle: 0,
      isBack: false,
      size: FONT,
      colour: theme.ink,
    });
  }
  return { strokes: [...strokes.values()], texts };
}

// An internal node has the colour that all its children have.
export function colourEdges(nodes, ofLeaves) {
  for (const node of nodes.toReversed()) {
    const shared = node.children[0]?.colour;
    node.colour = !node.children.length
      ? ofLeaves[node.id]
      : node.children.every((child) => child.colour === shared)
      ? shared
      : null;
  }
}

export function toCanvas(canvas, { strokes, texts }, view) {
  const ratio = globalThis.devicePixelRatio, pen = canvas.getContext("2d");
  [canvas.width, canvas.height] = [view.width * ratio, view.height * ratio];
  pen.scale(ratio, ratio);
  for (const { colour, width, lines } of strokes) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: width });
    // One path of thousands of lines is drawn far more slowly than many short ones.
    for (let first = 0; first < lines.length; first += 64) {
      pen.beginPath();
      for (const points of lines.slice(first, first + 64)) {
        points.forEach(([x, y], step) => step ? pen.lineTo(x, y) : pen.moveTo(x, y));
      }
      pen.stroke();
    }
  }
  pen.textBaseline = "middle";
  for (const { text, x, y, angle, isBack, size, colour } of texts) {
    pen.setTransform(ratio, 0, 0, ratio, x * ratio, y * ratio);
    pen.rotate(angle);
    Object.assign(pen, {
      font: `${size}px sans-serif`,
      fillStyle: colour,
      textAlign: isBack ? "right" : "left",
    });
    pen.fillText(text, 0, 0);
  }
}

export function toSvg({ strokes, texts }, { width, height }) {
  const escaped = (text) =>
    text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`).replace(
      /[\p{Cc}\p{Cs}]/gu,
      "\ufffd",
    );
  const pair = (point) => point.map((value) => value.toFixed(1)).join(" ");
  const paths = strokes.map(({ colour, width, lines }) => {
    const path = lines.map((points) => `M${points.map(pair).join("L")}`).join("");
    return `<path fill="none" stroke="${colour}" stroke-width="${width}" d="${path}"/>`;
  });
  const words = texts.map(({ text, x, y, angle, isBack, size, colour }) =>
    `<text transform="translate(${pair([x, y])}) rotate(${
      (angle * 180 / Math.PI).toFixed(1)
    })" dy="0.35em" ` +
    `text-anchor="${isBack ? "end" : "start"}" font-size="${size}" fill="${colour}">${
      escaped(text)
    }</text>`
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${
    pair([width, height])
  }" font-family="sans-serif">\n` +
    `<rect width="100%" height="100%" fill="#fff"/>\n${[...paths, ...words].join("\n")}\n</svg>\n`;
}
