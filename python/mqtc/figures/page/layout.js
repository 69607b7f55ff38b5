// Gives each node that shows a place, in the units of its layout.

import { preorder } from "./tree.js";

const isTip = (node) => node.isCollapsed || !node.children.length;

export function lay(root, layout, toScale) {
  const nodes = preorder(root, (node) => !node.isCollapsed), tips = nodes.filter(isTip);
  tips.forEach((tip, row) => Object.assign(tip, { row, last: row, steps: 0, start: row }));
  for (const node of nodes.toReversed().filter((node) => !isTip(node))) {
    const [first, last] = [node.children[0], node.children.at(-1)];
    const steps = node.children.reduce((most, child) => Math.max(most, child.steps), 0) + 1;
    Object.assign(node, {
      row: (first.row + last.row) / 2,
      start: first.start,
      last: last.last,
      steps,
    });
  }
  const length = (node) => Math.max(node.length ?? 0, 0);
  const turn = 2 * Math.PI * (layout === "circular" ? 0.97 : 1) / tips.length;
  for (const node of nodes) {
    const { parent } = node;
    node.depth = !parent ? 0 : toScale ? parent.depth + length(node) : root.steps - node.steps;
    node.angle = turn * (layout === "unrooted" ? (node.start + node.last) / 2 : node.row);
    if (layout === "rectangular") {
      [node.x, node.y, node.angle] = [node.depth, node.row, 0];
    } else {
      const isFromParent = layout === "unrooted" && parent;
      const step = !isFromParent
        ? node.depth
        : toScale
        ? length(node)
        : (node.last - node.start + 1) ** -0.3;
      node.x = (isFromParent ? parent.x : 0) + step * Math.cos(node.angle);
      node.y = (isFromParent ? parent.y : 0) + step * Math.sin(node.angle);
    }
  }
  const most = (of) => nodes.reduce((found, node) => Math.max(found, of(node)), 0);
  const rim = most((node) => node.depth);
  const box = layout === "circular"
    ? [-rim, -rim, rim, rim]
    : [-most((n) => -n.x), -most((n) => -n.y), most((n) => n.x), most((n) => n.y)];
  return { layout, toScale, nodes, tips, turn, rim, box };
}
