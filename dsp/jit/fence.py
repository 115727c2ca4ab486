"""A memory fence for compiled code."""

from typing import Any

from numba import types
from numba.extending import intrinsic


@intrinsic
def fence(_: Any) -> Any:
    """Keep the compiler, and a processor such as ARM, from moving reads and writes across this line.

    Only a write may still fall behind a later read. On x86 this takes no instruction.
    """

    def generate(_: Any, builder: Any, *__: Any) -> None:
        builder.fence("acq_rel")

    return types.void(), generate
