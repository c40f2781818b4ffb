"""What must be set before Prefect, MLflow, Great Expectations or Numba is first imported."""

import hashlib
import os
import sys
from importlib.util import find_spec
from pathlib import Path

from platformdirs import user_cache_path

NO_TELEMETRY = {
    "DO_NOT_TRACK": "true",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "GX_ANALYTICS_ENABLED": "false",
}
QUIET = {"MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false"}
_KERNEL_PREFIX = "kernel-"


def switch_telemetry_off() -> None:
    """Keep every dependency from calling home, unless the user has chosen otherwise."""
    for name, value in (NO_TELEMETRY | QUIET).items():
        os.environ.setdefault(name, value)


def place_compiled_code() -> None:
    """Give Numba a cache folder named after the compiled source.

    Numba's own check misses a change in a callee's file, and would run stale code.
    """
    model = find_spec("ownfunds.model")
    assert model is not None
    assert model.origin is not None
    digest = hashlib.sha256()
    for path in sorted(Path(model.origin).parent.rglob("*.py")):
        source = path.read_bytes()
        if b"model.compiled" in source or path.name == "compiled.py":
            digest.update(source)
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("ownfunds"))
    if folder.name.startswith(_KERNEL_PREFIX):  # inherited from a parent process
        folder = folder.parent
    os.environ["NUMBA_CACHE_DIR"] = str(folder / f"{_KERNEL_PREFIX}{digest.hexdigest()[:16]}")
    if "numba" in sys.modules:
        sys.modules["numba"].config.reload_config()
