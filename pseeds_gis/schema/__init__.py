"""What is declared once: fields, cost terms, rules, messages and styles."""
