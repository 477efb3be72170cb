"""Changes to the service cables, where the input lists them: each leads from the network to a meter."""

from pseeds_gis.write.gis.handback.books import Books, Row
from pseeds_gis.write.gis.handback.wires import put_wires


class Services:
    def __init__(self, books: Books) -> None:
        self.books = books
        # One that several customers share is a line.
        cables = [read for reads in books.features("services").values() for read in reads]
        self._at: dict[str, list[Row]] = {}
        for cable in (cable for cable in cables if cable.id not in books.old_lines):
            for end in (cable.from_node, cable.to_node):
                self._at.setdefault(end, []).append(cable)

    def _path(self, meter: str) -> list[Row]:
        """The cables from a meter to the network."""
        path: list[Row] = []
        while meter not in self.books.old_nodes and (
            onward := [cable for cable in self._at.get(meter, ()) if cable not in path]
        ):
            path.append(onward[0])
            meter = onward[0].from_node if onward[0].to_node == meter else onward[0].to_node
        return path

    def remove(self, meter: str) -> None:
        for cable in self._path(meter):
            cable.ledger.delete(cable.row, cable.id)

    def connect(self, customer: Row, meter: str, old: Row | None) -> bool:
        """Whether a cable leads to its `meter`, which is the node that its own row names."""
        books, name = self.books, customer.cust_id
        path, drop = self._path(meter), books.drops[name]
        moved = old is None or old.node_id != customer.node_id
        if not path and not (moved and meter and meter not in books.old_nodes and books.of_role("services")):
            return False
        if not moved and drop.action == "keep":
            return True
        for cable in path[1:]:
            cable.ledger.delete(cable.row, cable.id)
        if path:
            change = path[0].ledger.modify(path[0].row, drop.drop_id)
        else:
            change = books.home("services").add(drop.drop_id, None)
            change.put({"line_id": books.name("line", drop.drop_id), "to_node": meter})
        near = "to" if path and path[0].from_node == meter else "from"
        change.put({f"{near}_node": books.name("node", customer.node_id)})
        change.put(
            {f"{near}_pole": books.pole_of(customer.node_id), "trafo_id": books.known("unit", drop.trafo_id)}
        )
        change.put({"length_m": max(drop.length_m, 1e-3)}, need=True)
        change.put({"phases": customer.phases})
        if drop.length_m > 0:
            figures = {"r_ohm_km": 1000 * drop.r_ohm / drop.length_m, "ampacity_a": drop.ampacity_a}
            put_wires(change, drop.cable, figures, needed=figures)
        books.to_name.add(customer.node_id)
        return True
