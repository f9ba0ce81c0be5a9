"""One module for each problem that is solved on a section."""
