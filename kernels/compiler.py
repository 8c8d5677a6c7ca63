"""The one place where numba's options are set."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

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
