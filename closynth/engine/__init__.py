"""MIDI events in and samples out, the same code live and offline."""
