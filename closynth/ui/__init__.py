"""The window: views draw state, and gestures become edits."""

import os

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
os.environ.setdefault("SDL_WINDOWS_DPI_AWARENESS", "permonitorv2")
os.environ.setdefault("SDL_VIDEO_X11_WMCLASS", "closynth")
os.environ.setdefault("SDL_MOUSE_FOCUS_CLICKTHROUGH", "1")
