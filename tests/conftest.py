import csv
import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

DATA = Path(os.environ.get("ROADWRIGHT_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))


@pytest.fixture(scope="session")
def data():
    """The public test networks, which are not ours to redistribute."""
    if not DATA.is_dir():
        pytest.skip("the public test networks are absent: see docs/reference/development.md")
    return DATA


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """Writes a new folder. Each keyword names a CSV file, and gives its text or its rows."""

    def write(**files):
        path = tmp_path_factory.mktemp("network")
        for name, content in files.items():
            with (path / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                if isinstance(content, str):
                    file.write(content)
                else:
                    writer = csv.DictWriter(file, dict.fromkeys(k for row in content for k in row))
                    writer.writeheader()
                    writer.writerows(content)
        return path

    return write
