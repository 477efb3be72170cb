"""The design report, as a PDF."""
