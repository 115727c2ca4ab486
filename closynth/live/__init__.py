"""The sound process, and audio and MIDI devices."""
