"""The sound check through files."""

import json

import numpy as np
import pytest
import soundfile
from PIL import Image
from scipy import signal as filters

from closynth.errors import CloSynthError
from closynth.tools.check.jobs import check_recording, write_signal
from closynth.tools.check.measure import Take, loop_of, measure_take
from closynth.tools.check.outputs import Outputs
from closynth.tools.check.plan import LOUDEST_DB, PERIODS_S, Signal
from closynth.tools.check.results import UnusableTakeError
from tests.support.damage import damaged
from tests.support.rig import closynth
from tests.support.sound_paths import RATE_HZ, db, drifted, fir, noisy, through


def written(folder, **options):
    write_signal(folder / "signal.wav", force=True, **options)
    return soundfile.read(folder / "signal.wav")[0]


@pytest.fixture(scope="module")
def mono(tmp_path_factory):
    return written(tmp_path_factory.mktemp("mono"))


@pytest.fixture(scope="module")
def stereo(tmp_path_factory):
    return written(tmp_path_factory.mktemp("stereo"), stereo=True)


@pytest.fixture(scope="module")
def sine(tmp_path_factory):
    return written(tmp_path_factory.mktemp("sine"), sine_s=4)


@pytest.fixture
def check(tmp_path):
    def record_and_check(sound, rate_hz=RATE_HZ, subtype="PCM_24", **options):
        soundfile.write(tmp_path / "take.wav", sound, rate_hz, subtype)
        return check_recording(tmp_path / "take.wav", **options)

    return record_and_check


def in_room(sound):
    return noisy(through(sound / 2, fir(), 24_000), -60)


def tone(frequency_hz, frames):
    return np.sqrt(2) * np.sin(2 * np.pi * frequency_hz / RATE_HZ * np.arange(frames))


def test_a_signal_written_today_is_the_one_that_every_release_looks_for(mono, stereo):
    assert mono[[10_000, 100_000]] == pytest.approx([-0.048162, 0.133257], abs=1e-5)
    assert stereo[10_000] == pytest.approx([0.033416, -0.043759], abs=1e-5)


@pytest.mark.parametrize("period_s", PERIODS_S)
def test_the_loudest_signal_leaves_headroom(period_s):
    assert max(np.abs(loop_of(Signal(period_s, LOUDEST_DB, both), RATE_HZ)).max() for both in (False, True)) <= 0.8


@pytest.mark.parametrize("rate_hz", [16_000, 44_100, 96_000])
def test_a_recording_at_any_rate_gives_the_delay_the_drift_and_the_filter(mono, check, rate_hz):
    bass_cut = filters.butter(2, 300, "highpass", fs=RATE_HZ, output="sos")
    heard = drifted(np.pad(filters.sosfilt(bass_cut, mono), 12_000), -40)
    report = check(filters.resample(heard, len(heard) * rate_hz // RATE_HZ), rate_hz)
    assert report.figures["latency_ms"] == pytest.approx(250, abs=0.05)
    assert report.figures["drift_ppm"] == pytest.approx(-40, abs=0.01)
    shown = (report.curves.frequencies_hz > 50) & (report.curves.frequencies_hz < 5000)
    true = filters.sosfreqz(bass_cut, report.curves.frequencies_hz[shown], fs=RATE_HZ)[1]
    assert report.curves.responses_db[0][shown] == pytest.approx(20 * np.log10(np.abs(true)), abs=0.3)
    assert report.fields["problems"] == ["response"]
    assert "little bass" in report.findings[1].text
    assert "40.0 ppm slow" in report.findings[-1].text


def test_the_period_and_the_channel_are_found_from_the_sound(tmp_path, check):
    sound = written(tmp_path, period_s=0.1, rate_hz=44_100)
    figures = check(np.column_stack((noisy(0 * sound, 6, sound), sound)), 44_100).figures
    assert (figures["period_s"], figures["channel"], figures["latency_ms"]) == (0.1, 2, 0)
    assert figures["gain_db"] == pytest.approx(0, abs=0.01)


def test_distortion_is_given_at_its_level_and_only_above_the_noise(mono, check):
    bent = np.tanh(4 * mono) / 4
    linear = bent @ mono / (mono @ mono) * mono
    report = check(bent)
    assert report.figures["nonlinear_db"] == pytest.approx(db((bent - linear).var() / linear.var()), abs=1)
    assert report.fields["problems"] == ["distortion"]
    figures = check(noisy(mono, -50)).figures
    assert figures["nonlinear_db"] is None
    assert figures["random_db"] == pytest.approx(-50 + db(20 / 24), abs=0.5)  # the report ends at 20 kHz


SPOILT = {
    "silence": ("no signal", "digital silence", lambda x: 0 * x),
    "noise": ("no signal", "other sound", lambda x: noisy(0 * x, 0, x)),
    "hum": ("no signal", "50 Hz hum", lambda x: 0.01 * tone(50, len(x))),
    "the sine": ("no signal", "add --sine", lambda x: 0.01 * tone(1177, len(x))),
    "wrong rate": ("no signal", "44.1 and 48 kHz", lambda x: filters.resample_poly(x, 160, 147)),
    "clipped": ("clipped", "gain down", lambda x: np.clip(16 * x, -1, 1)),
    "stopped early": ("cut short", "all 6.4 s", lambda x: x[:250_000]),
    "started late": ("cut short", "all 6.4 s", lambda x: x[90_000:]),
    "one sample lost": ("dropout", r"near [23]\.\d s", lambda x: np.delete(x, 144_000)),
    "lost in mid-block": ("dropout", r"near [23]\.\d s", lambda x: np.delete(x, slice(151_500, 158_500))),
    "lost near the end": ("dropout", r"near [56]\.\d s", lambda x: np.delete(x, slice(284_000, 284_400))),
    "64 zeros": ("dropout", r"near 3\.0 s", lambda x: x * (np.arange(len(x)) // 64 != 2250)),
}


@pytest.mark.parametrize(("fault", "words", "spoil"), SPOILT.values(), ids=SPOILT)
def test_a_spoilt_take_is_named_and_gives_no_figures(mono, fault, words, spoil):
    with pytest.raises(UnusableTakeError, match=rf"^take\.wav: .*{words}") as raised:
        measure_take(Take("take.wav", spoil(in_room(mono))[:, None], RATE_HZ), Signal(), is_signal_known=True)
    assert raised.value.fault == fault


@pytest.mark.parametrize("mains_hz", [50, 60, 50.04])
def test_hum_is_named_and_does_not_pass_for_distortion(mono, check, mains_hz):
    fields = check(noisy(mono, -70) + 0.01 * mono.std() * tone(mains_hz, len(mono))).fields
    assert (fields["hum_hz"], fields["nonlinear_db"], fields["problems"]) == (round(mains_hz), None, ["hum"])
    assert fields["hum_db"] == pytest.approx(-40, abs=1.5)


def test_hum_under_distortion_is_read_from_the_silence_before_the_signal(mono, check):
    sound = noisy(np.pad(np.tanh(20 * mono) / 20, (24_000, 0)), -70)
    figures = check(sound + 0.003 * sound[24_000:].std() * tone(50, len(sound))).figures
    assert (figures["hum_hz"], figures["hum_db"]) == (50, pytest.approx(-50, abs=1))


@pytest.mark.parametrize("decay_s", [0.8, 4])
def test_reverberation_is_named_and_does_not_pass_for_distortion(mono, check, decay_s):
    times_s = np.arange(round(decay_s * RATE_HZ)) / RATE_HZ
    hall = 0.004 * np.random.default_rng(0).normal(size=len(times_s)) * 10 ** (-3 * times_s / decay_s)
    hall[0] = 1
    fields = check(noisy(through(mono, hall, 24_000), -60)).fields
    assert (fields["nonlinear_db"], fields["problems"]) == (None, ["reverberation"])
    assert fields["late_db"] == pytest.approx(db(hall[9600:] @ hall[9600:] / (hall @ hall)), abs=3)


def test_a_click_withholds_the_figures_that_it_spoils(mono, check):
    sound = noisy(mono, -60)
    sound[144_000] += 0.5
    fields = check(sound).fields
    assert (fields["random_db"], fields["nonlinear_db"], fields["problems"]) == (None, None, ["click"])


def test_one_microphone_hears_the_balance_the_timing_and_the_polarity_of_two_sides(stereo, check):
    heard = np.pad(stereo[:, 0], (0, 96)) - np.pad(stereo[:, 1], (96, 0)) / 2
    fields = check(np.column_stack((heard, heard))).fields
    assert [fields["balance_db"], fields["right_later_ms"]] == pytest.approx([-6.02, 2], abs=0.01)
    assert fields["gain_db"] == pytest.approx(db(1.25 / 2), abs=0.01)
    assert fields["problems"] == ["balance", "polarity"]


@pytest.mark.parametrize(
    ("wiring", "problems"),
    [([[1, 0], [0, 1]], []), ([[0, 1], [1, 0]], ["swapped"]), ([[0, 0], [0, 1]], ["silent side"])],
)
def test_the_wiring_of_a_stereo_cable_is_checked(stereo, check, wiring, problems):
    fields = check(stereo @ wiring).fields
    assert (fields["problems"], fields["gain_db"]) == (problems, pytest.approx(0, abs=0.01))


def test_the_sine_test_counts_and_places_each_fault(sine, check):
    assert check(sine, subtype="PCM_16", sine=True).fields["problems"] == []
    sound = np.delete(sine, slice(170_000, 170_256))
    sound = np.insert(sound, 144_000, sound[143_999])
    for at, kind in ((120_000, "M4"), (96_000, "M3"), (72_000, "M2"), (48_000, "M1")):
        sound, _ = damaged(sound, [at], kind)
    figures = check(sound, subtype="PCM_16", sine=True).figures
    assert [event["type"] for event in figures["events"]] == ["lost"] * 4 + ["repeated", "dropout"]
    assert [event["time_s"] for event in figures["events"]] == pytest.approx([1, 1.5, 2, 2.5, 3, 3.5416], abs=0.001)
    assert (figures["lost"], figures["repeated"], figures["dropouts"]) == (4, 1, 1)
    assert figures["drift_ppm"] == pytest.approx(0, abs=0.05)


def test_slips_too_dense_to_count_in_the_noise_still_show_as_drift(sine, check):
    fields = check(noisy(np.delete(sine, slice(None, None, 2000)), -20), sine=True).fields
    assert "drift" in fields["problems"]
    assert fields["drift_ppm"] == pytest.approx(-500, abs=10)


def test_the_sine_test_hears_a_loss_through_converters_and_noise(sine, check):
    analogue = noisy(filters.resample_poly(through(np.delete(sine, 96_000), fir(200)), 147, 160), -50)
    assert check(analogue, 44_100, sine=True).figures["events"] == [
        {"time_s": pytest.approx(2, abs=0.03), "type": "lost"}
    ]


@pytest.mark.parametrize(
    ("gain", "frames", "fault"), [(0, None, "no signal"), (20, None, "clipped"), (1, 14_000, "cut short")]
)
def test_a_spoilt_sine_is_named(sine, check, gain, frames, fault):
    with pytest.raises(UnusableTakeError) as raised:
        check(np.clip(gain * sine[:frames], -1, 1), sine=True)
    assert raised.value.fault == fault


def test_an_offset_on_a_silent_input_is_not_taken_for_the_sine(sine, check):
    offset = np.full(len(sine), 0.02)
    with pytest.raises(UnusableTakeError, match="digital silence"):
        check(offset, sine=True)
    late = np.pad(np.delete(sine, 96_000), (24_000, 0))[: len(sine)]
    figures = check(np.column_stack((offset, late)), sine=True).figures
    assert (figures["channel"], figures["lost"]) == (2, 1)


def test_a_report_in_a_new_folder_is_checked_before_anything_plays(tmp_path):
    folder = tmp_path / "new" / "report"
    Outputs(folder, plot=folder / "mine.pdf").check(True)
    with pytest.raises(CloSynthError, match=r"report.mine\.txt: .* must end in \.png"):
        Outputs(folder, plot=folder / "mine.txt").check(True)
    (tmp_path / "new").write_text("precious")
    with pytest.raises(CloSynthError, match="new: is a file"):
        Outputs(folder).check(True)


def test_the_reports_files_hold_the_true_response_and_come_all_or_not_at_all(mono, check, tmp_path):
    report, folder = check(through(mono / 2, fir(), 500)), tmp_path / "report"
    Outputs(folder).write(report)
    response, rate_hz = soundfile.read(folder / "impulse-response.wav")
    assert rate_hz == RATE_HZ
    assert response[np.argmax(response) :][:2000] == pytest.approx(fir() / 2, abs=1e-5)
    assert json.loads((folder / "check.json").read_text())["latency_ms"] == pytest.approx(500 / 48, abs=0.001)
    with Image.open(folder / "check.png") as picture:
        assert len(picture.getcolors(2**24)) > 100
    (folder / "check.png").unlink()
    with pytest.raises(CloSynthError, match="already exists"):
        Outputs(folder).write(report)
    assert not (folder / "check.png").exists()
    with pytest.raises(CloSynthError, match="already uses that file"):
        Outputs(response=tmp_path / "take.wav", force=True).check(True, tmp_path / "take.wav")


def test_the_command_says_that_a_simulation_is_one():
    fields = json.loads(closynth("check", "--simulate", "--json").stdout)
    assert fields["simulated"] and "simulated" in fields["sentences"][0]
    assert [fields["latency_ms"], fields["drift_ppm"]] == pytest.approx([21.5, 18], abs=0.05)
    assert fields["random_db"] < fields["nonlinear_db"] < -30


def test_the_command_writes_nothing_for_a_spoilt_take(tmp_path):
    assert closynth("check", "--write-signal", "s.wav", cwd=tmp_path).returncode == 0
    soundfile.write(tmp_path / "take.wav", soundfile.read(tmp_path / "s.wav")[0][:200_000], RATE_HZ)
    done = closynth("check", "--recording", "take.wav", "-o", "report", "--json", cwd=tmp_path)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert done.stderr.startswith("take.wav: the take is cut short")
    assert json.loads(done.stdout).items() >= {"fault": "cut short", "latency_ms": None, "random_db": None}.items()
    assert not (tmp_path / "report").exists()


def test_without_a_device_the_command_points_to_files(bare_machine):
    done = closynth("check", env=bare_machine)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "No sound device" in done.stderr and "--write-signal" in done.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [({"level_db": 0}, "level"), ({"period_s": 0.3}, "period"), ({"rate_hz": 5}, "rate"), ({"sine_s": 0}, "sine")],
)
def test_a_signal_that_is_out_of_range_is_refused(tmp_path, options, words):
    with pytest.raises(CloSynthError, match=f"The {words} must"):
        write_signal(tmp_path / "s.wav", **options)
    assert not list(tmp_path.iterdir())
