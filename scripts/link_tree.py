"""Lay the top-level folders out as the one package that they install as, using links.

mypy, the import rules and editors cannot follow setuptools' `package-dir`; they read
`build/links/ownfunds` instead.
"""

import shutil
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LAYERS = ("flows", "tasks", "data_contracts", "model")

package = ROOT / "build" / "links" / "ownfunds"
shutil.rmtree(package, ignore_errors=True)
package.mkdir(parents=True)
for source in [*(ROOT / "app").iterdir(), *(ROOT / layer for layer in LAYERS)]:
    if source.name != "__pycache__":
        (package / source.name).symlink_to(source, target_is_directory=source.is_dir())
