"""The sound check: what a chain does to the sound, how late it is, and whether it loses samples."""
