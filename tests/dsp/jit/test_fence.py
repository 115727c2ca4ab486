import re

import numba
import pytest
from llvmlite import binding

from dsp.jit.fence import fence


def announce(numbers):
    numbers[0] = 7
    fence()
    numbers[1] = 1


def test_on_an_apple_processor_a_barrier_stands_between_the_data_and_the_number_that_announces_it():
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    try:
        machine = binding.Target.from_triple("arm64-apple-macosx").create_target_machine()
    except RuntimeError:
        pytest.skip("this LLVM makes no code for ARM")
    compiled = numba.njit("void(int64[::1])", no_cpython_wrapper=True, no_cfunc_wrapper=True)(announce)
    module = binding.parse_assembly(compiled.inspect_llvm(compiled.signatures[0]))
    module.triple = machine.triple
    module.data_layout = str(machine.target_data)
    steps = re.findall(r"^\s+(str|stp|dmb\s+ish)\b", machine.emit_assembly(module), re.MULTILINE)
    assert [step[:3] for step in steps[:3]] == ["str", "dmb", "str"]
