"""`tntp:SiouxFalls` and its siblings: fetched once from a pinned commit, checked, and cached."""

import logging
import os
from pathlib import Path

from roadwright.errors import InputError
from roadwright.wording import suggestion

PREFIX = "tntp:"
TERMS = (
    "This network is from the Transportation Networks for Research Core Team, "
    "github.com/bstabler/TransportationNetworks. It is for academic research; cite it."
)
_COMMIT = "d1639b4ef218c17928ba573e806ddf8ba5e7ae6d"
_URL = f"https://raw.githubusercontent.com/bstabler/TransportationNetworks/{_COMMIT}/"
_REGISTRY = Path(__file__).with_name("registry.txt")  # each file and its SHA-256
_PATIENCE = 30  # seconds of silence


def fetch_tntp(name: str) -> Path:
    """The network's folder."""
    digests = dict(line.split() for line in _REGISTRY.read_text(encoding="ascii").splitlines())
    folders = {file.split("/")[0].casefold(): file.split("/")[0] for file in digests}
    if local := os.environ.get("ROADWRIGHT_DATA"):
        return _local_copy(Path(local), folders.get(name.casefold(), name))
    if (folder := folders.get(name.casefold())) is None:
        raise InputError(
            f"{PREFIX}{name}: no such network{suggestion(name, folders.values())}. Choose from: "
            f"{', '.join(folders.values())}."
        )
    import pooch  # slow to import

    cache = Path(os.environ.get("ROADWRIGHT_CACHE") or pooch.os_cache("roadwright")) / _COMMIT[:12]
    base = os.environ.get("ROADWRIGHT_TNTP_URL", _URL).rstrip("/")
    pooch.get_logger().setLevel(logging.WARNING)
    for file, digest in digests.items():
        if file.startswith(f"{folder}/"):
            if not (cache / file).exists():
                logging.getLogger("roadwright").warning("Downloading %s/%s", base, file)
            try:
                # It keeps a file only once its digest is right, and checks a cached one again.
                downloader = pooch.HTTPDownloader(timeout=_PATIENCE)
                pooch.retrieve(
                    f"{base}/{file}", digest, Path(file).name, cache / folder, None, downloader
                )
            except (OSError, ValueError) as error:
                damaged = "hash of downloaded file" in str(error)
                cause = "it is not the pinned file, by its SHA-256" if damaged else str(error)[:200]
                raise InputError(
                    f"{PREFIX}{folder}: {base}/{file} could not be fetched ({cause}). Try again, "
                    "or set ROADWRIGHT_DATA to a local copy of that repository."
                ) from None
    return cache / folder


def _local_copy(root: Path, folder: str) -> Path:
    for path in (root / folder, root / "tntp" / folder):
        if folder and os.path.isdir(path):  # noqa: PTH112  (Path.is_dir raises on a long name)
            return path
    raise InputError(
        f"{PREFIX}{folder}: ROADWRIGHT_DATA is {root}, which has no folder {folder}. Correct it, "
        "or unset it to download the network."
    )
