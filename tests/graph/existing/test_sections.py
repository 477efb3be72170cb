"""Ready candidate sections, alone and over an existing network."""

from tests.graph.existing.networks import build, codes, customer, feeders, line, live, unit

SECTIONS = [
    line("s1", (0, 0), (10, 0), ends="1 2", length_m=42, cost_factor=2),
    line("s2", (10, 0), (20, 0), ends="2 3"),
]


def test_a_given_length_overrides_geometry_and_nothing_stands_yet():
    graph = build(sections=SECTIONS)
    assert graph.spans.length_m.tolist() == [42, 10] and set(graph.spans.kind) == {"section"}
    assert not graph.nodes.existing.any() and not graph.nodes.required.any() and not graph.findings


def test_every_node_may_be_required():
    assert build(sections=SECTIONS, network={"connect_all_nodes": True}).nodes.required.all()


def test_loads_at_nodes_connect_at_no_cost_and_the_others_wait_for_a_drop():
    customers = [customer("named", 99, 99, node_id="2"), customer("at", 20, 0.5), customer("off", 20, 9)]
    graph = build(customers=customers, sections=SECTIONS)
    assert graph.nodes.node_id[graph.drops.node].tolist() == ["2", "3"]
    assert graph.drops.existing.all() and not graph.drops.length_m.any() and not graph.drops.live.any()
    assert graph.customers.status.tolist() == ["new", "new", ""] and not graph.findings


def test_sections_without_ids_join_by_geometry():
    sections = [line("a", (0, 0), (40, 0)), line("b", (40.3, 0), (80, 0)), line("c", (60, 0.4), (60, 30))]
    graph = build(sections=sections)
    assert (len(graph.nodes), sorted(graph.spans.line_id)) == (5, ["a", "b.1", "b.2", "c"])


def test_an_existing_line_on_a_section_is_that_section():
    for ends in ("2 1", ""):
        lines, customers = [line("old", (10, 0), (0, 0), ends=ends)], [customer("c", 10, 0, node_id="2")]
        graph = build(lines, [unit("T", 0, 0, node_id="1")], customers, sections=SECTIONS)
        rows = graph.spans[["line_id", "kind", "length_m", "cost_factor"]].to_numpy().tolist()
        assert rows == [["old", "existing", 42, 2], ["s2", "section", 10, 1]]
        assert live(graph) == {"old"} and feeders(graph) == {"c": "T"} and not codes(graph)
        assert graph.nodes.set_index("node_id").existing.to_dict() == {"1": True, "2": True, "3": False}


def test_a_transformer_on_a_section_is_free_to_be_used():
    graph = build(units=[unit("T", 10, 0)], sections=SECTIONS)
    assert graph.nodes.node_id[graph.transformers.node].tolist() == ["2"]
    assert not graph.transformers.locked.any()
    assert [finding.code for finding in graph.findings] == ["system_assumed"]
