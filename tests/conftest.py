import os
from pathlib import Path

import pytest
from hypothesis import settings

import ownfunds

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

for name in ("OWNFUNDS_HOME", "OWNFUNDS_DEBUG", "PREFECT_API_URL", "MLFLOW_TRACKING_URI"):
    os.environ.pop(name, None)


@pytest.fixture(scope="session")
def shared():
    """Published reference files, which are not redistributed with the project."""
    folder = Path(os.environ.get("OWNFUNDS_REFERENCE", Path(__file__).parents[2] / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("the reference data is absent: set OWNFUNDS_REFERENCE")
    return folder.resolve()


@pytest.fixture
def study(tmp_path):
    """The folder of a fresh copy of the example."""
    return ownfunds.init(tmp_path / "study").parent
