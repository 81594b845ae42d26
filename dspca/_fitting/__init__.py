"""One component, in `component`, and several in turn, in `sequence`."""
