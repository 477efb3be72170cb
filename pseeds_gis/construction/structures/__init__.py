"""The mechanical design of overhead lines: a type for each pole, and a tension for each strain section."""
