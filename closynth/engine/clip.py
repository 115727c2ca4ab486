"""Plays a recording beside the voices, so that it can be compared with them."""

from dsp.arrays import Record, Samples
from dsp.jit.compiled import realtime
from dsp.jit.fence import fence

_NO_CLIP = 0
_FADE_IN_S = 0.001
_FADE_OUT_S = 0.005


@realtime
def _length_of(status: Record, clip: int) -> int:
    return 0 if clip == _NO_CLIP else status.clip_lengths[clip % 2]


@realtime
def add_clip(core: Record, status: Record, streams: Record, out: Samples) -> None:
    wanted = status.clip
    if wanted == _NO_CLIP and core.clip == _NO_CLIP:
        status.clip_share = -1.0
        return
    fence()
    fade_in_step = 1 / (_FADE_IN_S * core.rate_hz)
    fade_out_step = 1 / (_FADE_OUT_S * core.rate_hz)
    for i in range(len(out)):
        remaining = _length_of(status, core.clip) - core.clip_at
        if wanted != core.clip:
            core.clip_gain -= fade_out_step
            if core.clip_gain <= 0 or remaining <= 0:
                core.clip = wanted
                core.clip_at = 0
                core.clip_gain = 1.0
                continue
        if remaining > 0:
            edge_gain = min(1.0, remaining * fade_out_step, core.clip_at * fade_in_step)
            sample = streams.clips[core.clip % 2, core.clip_at] * core.clip_gain * edge_gain
            out[i, 0] += sample
            out[i, 1] += sample
            core.clip_at += 1
    length = _length_of(status, core.clip)
    status.clip_share = core.clip_at / length if core.clip_at < length else -1.0
