"""The immutable preset, its edits, undo, and the table of parameters."""
