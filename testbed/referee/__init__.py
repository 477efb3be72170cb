"""Checks of a plan that read only its output folder, and share no code with pseeds_gis or the solver."""
