"""Every finding and refusal, declared once: a module for each topic, and a page of the manual for each."""
