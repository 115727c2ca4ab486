"""Whole jobs from file to file, shared by the command line, the window and Python callers."""
