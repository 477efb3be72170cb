"""The model of a circuit. `evaluate` and every search take each of its rules from here."""
