"""The one place where numba's options are set."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import ArrayLike, DTypeLike, NDArray

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile a function on first use, and cache the result where numba finds a writable folder.

    Kernels are serial and release the GIL. There is no `fastmath`, which would remove the NaN checks.
    A kernel calls only kernels of its own file: numba's cache does not notice changes in other files.
    """
    try:
        compiled = numba.njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # A service user may be able to write neither the install folder nor a home.
        compiled = numba.njit(function, nogil=True, error_model="numpy")
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compile a function into the kernels of its file that call it.

    Its sums may be reordered and fused with its products, which lets a loop use vector instructions.
    NaN and infinity keep their meaning.
    """
    options = {"forceinline": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
    return cast(Function, register_jitable(**options)(function))


def kernel_input(values: ArrayLike, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """A contiguous read-only view, or copy. numba would compile a kernel again for each other kind of array."""
    view = np.ascontiguousarray(values, dtype).view()
    view.flags.writeable = False
    return view
