from tests.write import referees


def codes(plan, severity=None):
    found = plan.findings
    return list(found["code"] if severity is None else found["code"][found["severity"] == severity])


def exported_difference_pu(plan, folder):
    """How far the OpenDSS export's voltages are from the plan's."""
    volts = referees.opendss_voltages(*referees.solve_opendss(plan.export("opendss", folder)[-1]), 1.0)
    nominal = plan.transformers.set_index("trafo_id")["volts_ln"]
    circuits = plan.nodes.set_index("node_id")["trafo_id"]
    return referees.worst_difference_pu(plan, volts.div(circuits.map(nominal), axis=0))
