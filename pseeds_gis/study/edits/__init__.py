"""A planner's edits to plan.gpkg, turned into a graph and a design that can be evaluated."""

__all__: list[str] = []
