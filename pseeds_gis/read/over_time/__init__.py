"""Demand over time: tables of load curves, and meter readings."""
