"""What turns a design into a package for a contractor: numbers, assemblies and lots."""
