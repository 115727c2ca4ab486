"""All that runs on a device's own thread. It is compiled, and never enters Python or takes its lock."""

SOURCES = (
    "closynth.live.callback",
    "closynth.live.board",
    "closynth.live.doors",
    "closynth.midi",
    "dsp.jit",
)
"""All from which the callbacks take code or constants. An edit in one of them compiles them again."""
