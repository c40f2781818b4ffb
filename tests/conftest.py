import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

import ownfunds
from ownfunds.model.parallel import using_threads

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

for name in list(os.environ):
    servers = ("PREFECT_API_", "PREFECT_SERVER_API_", "PREFECT_HOME", "MLFLOW_TRACKING_", "DASK_")
    if name.startswith(("OWNFUNDS_HOME", "OWNFUNDS_DEBUG", *servers)):
        del os.environ[name]


@pytest.fixture(scope="session", autouse=True)
def _threads_as_in_a_command():
    """With BLAS on one thread: its own would fight with the model's."""
    with using_threads(None):
        yield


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


@pytest.fixture(scope="session")
def runs(tmp_path_factory):
    """A run that passes, then one with a straight line for a proxy. Change only a `workspace`."""
    from support.runs import run

    workspace = tmp_path_factory.mktemp("workspace")
    good = run(workspace, "--threads", 2)
    poor = run(workspace, status=3, **{"proxy.max_degree": 1})
    return SimpleNamespace(workspace=workspace, good=good, poor=poor)


@pytest.fixture
def workspace(runs, tmp_path):
    """A copy of the workspace of `runs`, in a folder with an awkward name."""
    return shutil.copytree(runs.workspace, tmp_path / "my copy é 100%")
