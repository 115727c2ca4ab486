"""The figures of a report, as its JSON names them. docs/check.md says what each means."""

from dataclasses import dataclass


@dataclass(kw_only=True)
class Figures:
    latency_ms: float
    drift_ppm: float
    nonlinear_db: float | None = None
    random_db: float | None
    nonlinear_limit_db: float | None = None
    background_db: float | None = None
    hum_db: float | None = None
    hum_hz: int | None = None
    late_db: float | None = None
    gain_db: float
    peak_db: float
    balance_db: float | None = None
    right_later_ms: float | None = None
    silent_side: str | None = None
    swapped: bool
    stereo: bool
    period_s: float
    rate_hz: int
    channel: int | None
