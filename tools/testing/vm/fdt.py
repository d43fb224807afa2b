# SPDX-License-Identifier: GPL-2.0
"""Reads and edits a flattened device tree (Devicetree Specification 0.4, chapter 5)."""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

BEGIN_NODE, END_NODE, PROPERTY, END = 1, 2, 3, 9

# In the header: the whole size, where the names start, and the size of the nodes.
GROWING_FIELDS = (4, 12, 36)

# A copy of the tree in which each property lists the offsets of its phandles.
FIXUPS = "/__local_fixups__"


@dataclass(eq=False)
class Node:
    name: str
    parent: "Node | None" = field(repr=False)
    properties: dict[str, bytes] = field(default_factory=dict, repr=False)
    children: "list[Node]" = field(default_factory=list, repr=False)
    status_span: tuple[int, int] = field(default=(0, 0), repr=False)
    """Where in the blob its property `status` is, or would go."""

    @property
    def path(self) -> str:
        return f"{self.parent.path.rstrip('/')}/{self.name}" if self.parent else "/"

    def cells(self, name: str) -> tuple[int, ...]:
        """Like `strings`, returns nothing for a property that is absent."""
        value = self.properties.get(name, b"")
        return struct.unpack_from(f">{len(value) // 4}I", value)

    def strings(self, name: str) -> list[str]:
        return self.properties.get(name, b"").decode().split("\0")[:-1]

    def is_compatible(self, *names: str) -> bool:
        return not set(names).isdisjoint(self.strings("compatible"))

    @property
    def is_enabled(self) -> bool:
        """Whether its own status and that of each node above it allow a driver."""
        return all(node.strings("status") in ([], ["okay"], ["ok"]) for node in self.lineage())

    def lineage(self) -> "Iterator[Node]":
        """Yields this node, its parent, and so on to the root."""
        yield self
        if self.parent:
            yield from self.parent.lineage()

    @property
    def device(self) -> "Node":
        """The nearest node, from this one upwards, that has a `compatible`."""
        return next(node for node in self.lineage() if "compatible" in node.properties)

    def parts(self) -> "Iterator[Node]":
        """Yields this node, and those below it that are not devices of their own."""
        yield self
        for child in self.children:
            if "compatible" not in child.properties:
                yield from child.parts()


class Tree:
    def __init__(self, blob: bytes) -> None:
        at, names = struct.unpack_from(">II", blob, 8)
        open_nodes: list[Node] = []
        nodes: list[Node] = []
        while (token := struct.unpack_from(">I", blob, at)[0]) != END:
            at += 4
            if token == BEGIN_NODE:
                name = blob[at : blob.index(0, at)]
                node = Node(name.decode(), open_nodes[-1] if open_nodes else None)
                if node.parent:
                    node.parent.children.append(node)
                open_nodes.append(node)
                nodes.append(node)
                at += len(name) + 1
                node.status_span = (at + -at % 4,) * 2
            elif token == END_NODE:
                open_nodes.pop()
            elif token == PROPERTY:
                length, offset = struct.unpack_from(">II", blob, at)
                name = blob[names + offset : blob.index(0, names + offset)]
                open_nodes[-1].properties[name.decode()] = blob[at + 8 : at + 8 + length]
                if name == b"status":
                    open_nodes[-1].status_span = (at - 4, at + 8 + length + -length % 4)
                at += 8 + length
            at += -at % 4
        self.root = nodes[0]
        self.by_path = {node.path: node for node in nodes}
        self.nodes = [node for path, node in self.by_path.items() if not path.startswith(FIXUPS)]
        self.by_phandle = {cell: node for node in self.nodes for cell in node.cells("phandle")}

    def find(self, *compatibles: str) -> list[Node]:
        """Returns the enabled nodes that are one of these."""
        return [node for node in self.nodes if node.is_compatible(*compatibles) and node.is_enabled]

    def fixups(self, node: Node) -> Node | None:
        return self.by_path.get(f"{FIXUPS}{node.path}".rstrip("/"))

    def references(self, node: Node, name: str) -> list[Node]:
        """Returns the nodes to which a property points. dtc must have had --local-fixups."""
        fixups = self.fixups(node)
        offsets = fixups.cells(name) if fixups else ()
        return [self.by_phandle[node.cells(name)[offset // 4]] for offset in offsets]


def disable(blob: bytes, paths: Iterable[str]) -> bytes:
    """Returns the tree with these nodes disabled. Its names must come last, as dtc puts them."""
    size, _, names = struct.unpack_from(">III", blob, 4)
    name = blob.index(b"status\0", names) - names
    status = struct.pack(">III12s", PROPERTY, len(b"disabled\0"), name, b"disabled")
    tree, edited = Tree(blob), bytearray(blob[:size])
    for start, end in sorted((tree.by_path[path].status_span for path in paths), reverse=True):
        edited[start:end] = status
    growth = len(edited) - size
    for at in GROWING_FIELDS:
        struct.pack_into(">I", edited, at, struct.unpack_from(">I", blob, at)[0] + growth)
    return bytes(edited)
