"""A lab's own profile file: corrections to the built-in layouts. The format is described in docs/codecs.md."""
