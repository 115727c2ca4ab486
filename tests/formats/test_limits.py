import tracemalloc

import pytest

from closynth.errors import CloSynthError
from closynth.formats.outline import read_figures, read_outline
from tests.support.sizes import MB, READERS


@pytest.mark.parametrize("make", READERS, ids=lambda make: make.__name__)
def test_a_small_file_reads_and_one_past_the_limit_is_refused_in_little_memory(tmp_path, make):
    name, read = READERS[make]
    path = tmp_path / name
    path.write_bytes(make(0.02))
    if read is read_outline:
        read_figures(path, quick=True)
    else:
        read(path)
    path.write_bytes(make(1.1))
    tracemalloc.start()
    try:
        with pytest.raises(CloSynthError, match=rf"{name}: .*(limit|at most 64|1 to 10000|1 to 128 scenes)"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 100 * MB
    finally:
        tracemalloc.stop()
