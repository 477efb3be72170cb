"""A Study to a plan: candidates, problem, search, refining and assessment."""
