"""The one place where numba's options are set."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import ArrayLike, DTypeLike, NDArray

from gearwatch.kernels.cache import cache_for

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile a function on first use, and cache the result where numba finds a writable folder.

    Kernels are serial and release the GIL. There is no `fastmath`, which would remove the NaN checks.
    """
    compiled = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    compiled._cache = cache_for(function)  # What `cache=True` does, with a cache of our own.
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile a function for the kernels that call it. This takes less time than making it a kernel too."""
    return cast(Function, register_jitable(error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """Compile a function into the kernels of its file that call it. A product and a sum may become one instruction."""
    return cast(Function, register_jitable(forceinline=True, error_model="numpy", fastmath={"contract"})(function))


def inlined_sum(function: Function) -> Function:
    """Like `inlined`, and free to reorder a sum, without which it cannot use vectors. NaN keeps its meaning."""
    return cast(Function, register_jitable(forceinline=True, error_model="numpy", fastmath={"reassoc"})(function))


@inlined
def prefer_wide_vectors() -> None:
    """Deprecated, and does nothing: LLVM chooses the width of vectors."""


def kernel_input(values: ArrayLike, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """A contiguous read-only view, or copy. numba would compile a kernel again for each other kind of array."""
    view = np.ascontiguousarray(values, dtype).view()
    view.flags.writeable = False
    return view
