"""The connection to a Dask cluster."""

import logging
from typing import Any

from roadwright.errors import InputError

_CONNECT = 10  # seconds


def connect(address: str) -> Any:
    """A client, for the caller to close."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. In a checkout, run pip install ".[cluster]".'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler is {address!r}, where no Dask scheduler answers ({str(error)[:100]}). "
            "Start one with `dask scheduler`, and give the address that it prints."
        ) from None
    if not client.nthreads():
        logging.getLogger("roadwright").warning("Waiting for a `dask worker %s`.", address)
    return client
