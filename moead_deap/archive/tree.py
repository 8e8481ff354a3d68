"""A set of mutually non-dominated points in a k-d tree. Everything is minimized.

Each node has a box around its points, so a search for a point's rivals opens only the few leaves near it. A leaf
holds LANES points side by side, which one vector comparison covers. Boxes do not shrink when points leave; the tree
is built anew when it runs out of nodes or grows too deep.
"""

from typing import Any

import numpy as np

from .._native import bind, block_at, compare_lanes, inlined, trailing_zeros
from .._native.blocks import Block, Variable
from .._native.simd import LANES

CONTEXT: Any = None  # the type of a Tree, filled in by `bind`
_DEEPEST = 60
_LOW, _HIGH = range(2)  # of `Tree.boxes`
_AXIS, _LINK = range(2)  # of `Tree.nodes`: the axis of the cut and the lower child, or -1 and the leaf


class Tree(Block):
    """The first `count` columns of `table` are the points, in no order, and `labels` has a number for each."""

    count, nodes_used = Variable(), Variable()

    def __init__(self, objectives: int, room: int) -> None:
        leaves = 3 * room // LANES + 4
        super().__init__(
            table=np.zeros((objectives, room)),
            labels=np.zeros(room, dtype=np.int64),
            places=np.zeros(room, dtype=np.int64),  # by column: leaf * LANES + lane
            nodes=np.zeros((2 * leaves, 2), dtype=np.int64),
            cuts=np.zeros(2 * leaves),
            boxes=np.zeros((2 * leaves, 2, objectives)),
            leaves=np.zeros((leaves, objectives, LANES)),  # NaN in a free lane
            columns=np.zeros(leaves * LANES, dtype=np.int64),  # by place
            stack=np.zeros(2 * leaves + 2, dtype=np.int64),
            beaten=np.zeros(room, dtype=np.int64),
            incoming=np.zeros((256, objectives)),
            taken=np.zeros(256, dtype=np.int64),
            count=0,
            nodes_used=0,
        )
        self._merge = bind(_merge, self, Block())

    def load(self, points: np.ndarray, labels: np.ndarray) -> None:
        """Start with these columns, which must not dominate each other."""
        self.table[:, : len(labels)], self.labels[: len(labels)] = points, labels
        self.count, self.nodes_used = len(labels), 0

    def layout(self) -> dict[str, Any]:
        """How the points lie in the nodes. It depends on their history, and decides how much work a search counts."""
        nodes, leaves = self.nodes_used, self.nodes_used // 2 + 1
        used = {"places": self.count, "nodes": nodes, "cuts": nodes, "boxes": nodes}
        used |= {"leaves": leaves, "columns": leaves * LANES}
        return {name: getattr(self, name)[:stop] for name, stop in used.items()}

    def arrange(self, layout: dict[str, Any]) -> None:
        """Take the `layout` of a tree with the same columns and the same room."""
        for name, array in layout.items():
            getattr(self, name)[: len(array)] = array
        self.nodes_used = len(layout["nodes"])

    def merge(self, points: np.ndarray, label: int) -> np.ndarray:
        """Offer rows, which must fit. Label those that enter from `label` on, and return their row numbers."""
        step = len(self.incoming)
        if len(points) > step:
            parts = [np.arange(0)]
            for start in range(0, len(points), step):
                parts.append(start + self.merge(points[start : start + step], label))
                label += len(parts[-1])
            return np.concatenate(parts)
        self.incoming[: len(points)] = points
        return np.asarray(self.taken[: self._merge(len(points), label)])


def _merge(context: int, parameters: int, rows: int, label: int) -> int:
    tree, entered = block_at(context, CONTEXT), 0
    for row in range(rows + 1):
        if tree.nodes_used == 0:
            _rebuild(tree)
        if row == rows:
            break
        point = tree.incoming[row]
        if cover_of(tree, point, tree.stack)[0] >= 0:
            continue
        _drop_beaten(tree, point)
        column = tree.count
        tree.labels[column], tree.taken[entered] = label + entered, row
        for j in range(len(point)):
            tree.table[j, column] = point[j]
        tree.count, entered = column + 1, entered + 1
        if tree.nodes_used + 2 > len(tree.nodes) or _place(tree, column) > _DEEPEST:
            tree.nodes_used = 0
    return entered


@inlined
def cover_of(tree: Tree, point: np.ndarray, stack: np.ndarray) -> tuple[int, int]:
    """The column of a point that is at least as good in every objective, or -1, and how many nodes were opened.

    The side that `point` lies on is searched first. Threads may search at once, each with a stack as long as the depth.
    """
    waiting, opened, stack[0] = 1, 0, 0
    while waiting:
        waiting, opened = waiting - 1, opened + 1
        node, possible = stack[waiting], True
        for j in range(len(point)):
            possible &= tree.boxes[node, _LOW, j] <= point[j]
        axis, link = tree.nodes[node, _AXIS], tree.nodes[node, _LINK]
        if possible and axis >= 0:
            stack[waiting], stack[waiting + 1] = link, link + 1
            waiting += 1 + int(point[axis] >= tree.cuts[node])
        elif possible:
            rivals = -1
            for j in range(len(point)):
                rivals &= compare_lanes(tree.leaves[link, j], 0, "<=", point[j])
            if rivals:
                return tree.columns[link * LANES + trailing_zeros(rivals)], opened
    return -1, opened


@inlined
def _drop_beaten(tree: Tree, point: np.ndarray) -> None:
    """Remove what an uncovered point dominates. The last column fills each gap, from the highest gap down."""
    stack, waiting, stack[0], found = tree.stack, 1, 0, 0
    while waiting:
        waiting -= 1
        node, possible = stack[waiting], True
        for j in range(len(point)):
            possible &= tree.boxes[node, _HIGH, j] >= point[j]
        axis, link = tree.nodes[node, _AXIS], tree.nodes[node, _LINK]
        if possible and axis >= 0:
            stack[waiting], stack[waiting + 1] = link + 1, link
            waiting += 1 + int(point[axis] <= tree.cuts[node])
        elif possible:
            lanes = -1
            for j in range(len(point)):
                lanes &= compare_lanes(tree.leaves[link, j], 0, ">=", point[j])
            while lanes:
                lane, lanes = trailing_zeros(lanes), lanes & (lanes - 1)
                tree.leaves[link, 0, lane], tree.beaten[found] = np.nan, tree.columns[link * LANES + lane]
                found += 1
    _sort_descending(tree.beaten[:found])
    for column in tree.beaten[:found]:
        last = tree.count = tree.count - 1
        tree.labels[column], tree.places[column] = tree.labels[last], tree.places[last]
        tree.columns[tree.places[last]] = column
        for j in range(len(point)):
            tree.table[j, column] = tree.table[j, last]


@inlined
def _sort_descending(values: np.ndarray) -> None:
    """Shell sort: numba's own takes a second to compile, and mostly there are fewer than three."""
    gap = len(values)
    while gap > 1:
        gap = (gap + 1) // 3
        for k in range(gap, len(values)):
            while k >= gap and values[k - gap] < values[k]:
                values[k - gap], values[k] = values[k], values[k - gap]
                k -= gap


@inlined
def _place(tree: Tree, column: int) -> int:
    """Put a column's point in its leaf, split the leaf if that is now full, and return its depth."""
    node = depth = 0
    while True:
        for j in range(len(tree.table)):
            value = tree.table[j, column]
            tree.boxes[node, _LOW, j] = min(tree.boxes[node, _LOW, j], value)
            tree.boxes[node, _HIGH, j] = max(tree.boxes[node, _HIGH, j], value)
        axis, link = tree.nodes[node, _AXIS], tree.nodes[node, _LINK]
        if axis < 0:
            break
        node, depth = link + int(tree.table[axis, column] >= tree.cuts[node]), depth + 1
    free = ~compare_lanes(tree.leaves[link, 0], 0, ">=", -np.inf) & (2**LANES - 1)
    _fill(tree, link, trailing_zeros(free), column)
    if free & (free - 1) == 0:
        _split(tree, node)
    return depth


@inlined
def _fill(tree: Tree, leaf: int, lane: int, column: int) -> None:
    for j in range(len(tree.table)):
        tree.leaves[leaf, j, lane] = tree.table[j, column]
    tree.places[column], tree.columns[leaf * LANES + lane] = leaf * LANES + lane, column


@inlined
def _split(tree: Tree, node: int) -> None:
    """Halve a full leaf at the median of its widest side, measured against the whole set's extent."""
    old, lower = tree.nodes[node, _LINK], tree.nodes_used
    new, axis, widest = lower // 2 + 1, 0, -1.0
    for j in range(len(tree.table)):
        width = tree.boxes[node, _HIGH, j] - tree.boxes[node, _LOW, j]
        share = width / (tree.boxes[0, _HIGH, j] - tree.boxes[0, _LOW, j]) if width > 0 else 0.0
        axis, widest = (j, share) if share > widest else (axis, widest)
    _start_leaf(tree, lower, old, False)
    _start_leaf(tree, lower + 1, new, True)
    values, uppers, cut = tree.leaves[old, axis], 0, np.inf
    for lane in range(LANES):
        rank = 0
        for other in range(LANES):
            rank += int((values[other] < values[lane]) | ((values[other] == values[lane]) & (other < lane)))
        if rank >= LANES // 2:
            uppers, cut = uppers | 1 << lane, min(cut, values[lane])
    for lane in range(LANES):
        side = uppers >> lane & 1
        for j in range(len(tree.table)):
            value = tree.leaves[old, j, lane]
            tree.boxes[lower + side, _LOW, j] = min(tree.boxes[lower + side, _LOW, j], value)
            tree.boxes[lower + side, _HIGH, j] = max(tree.boxes[lower + side, _HIGH, j], value)
        if side:
            _fill(tree, new, lane, tree.columns[old * LANES + lane])
            tree.leaves[old, 0, lane] = np.nan
    tree.nodes[node, _AXIS], tree.nodes[node, _LINK], tree.cuts[node], tree.nodes_used = axis, lower, cut, lower + 2


@inlined
def _start_leaf(tree: Tree, node: int, leaf: int, empty: bool) -> None:
    tree.nodes[node, _AXIS], tree.nodes[node, _LINK] = -1, leaf
    for j in range(len(tree.table)):
        tree.boxes[node, _LOW, j], tree.boxes[node, _HIGH, j] = np.inf, -np.inf
    for lane in range(LANES if empty else 0):
        tree.leaves[leaf, 0, lane] = np.nan


@inlined
def _rebuild(tree: Tree) -> None:
    """Place all columns again, in a scattered order, which keeps the tree shallow whatever order they came in."""
    _start_leaf(tree, 0, 0, True)
    tree.nodes_used, period = 1, 1
    while period < tree.count:
        period *= 2
    stride = int(0.618 * period) | 1
    for step in range(period):
        column = step * stride % period
        if column < tree.count:
            _place(tree, column)
