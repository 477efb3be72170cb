"""Naming a feature so that it can be found on the drawings, which number only the poles."""

from pseeds_gis.schema.tables import records
from pseeds_gis.write.staking import pole_names
from pseeds_gis.write.survey import Survey


class Places:
    def __init__(self, survey: Survey) -> None:
        plan, poles = survey.plan, pole_names(survey)
        lines = [line for table in (plan.mv_lines, plan.lv_lines) for line in records(table)]
        self._poles: dict[str, dict[str, list[str | None]]] = {
            "node_id": {node: [pole] for node, pole in poles.items()},
            "cust_id": {row.cust_id: [poles.get(row.node_id)] for row in records(plan.customers)},
            "line_id": {line.line_id: [poles.get(line.from_node), poles.get(line.to_node)] for line in lines},
        }

    def name(self, field: str, value: str) -> str:
        """The id `value` of the field, with its pole or poles."""
        poles = " - ".join(dict.fromkeys(filter(None, self._poles.get(field, {}).get(value, ()))))
        return f"{value} ({poles})" if poles not in ("", value) else value
