"""Prefect's server over a workspace, as a child process: `python -m` this, with a host and a port.

With `--full` it has the interface and the scheduler too.
"""

import asyncio
import atexit
import gc
import sys
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from ownfunds.service.access import guarded
from ownfunds.service.children import Child, child, when_parent_ends
from ownfunds.tasks.workspace import upgrades
from ownfunds.tasks.workspace.empty_databases import create_database
from ownfunds.tasks.workspace.folder import Workspace


def start(workspace: Workspace, host: str, port: int, full: bool) -> AbstractContextManager[Child]:
    home = workspace.folder("prefect")
    environment = {
        "OWNFUNDS_HOME": str(workspace.root),
        "PREFECT_HOME": str(home),
        "PREFECT_UI_API_URL": "/api",
        "PREFECT_UI_STATIC_DIRECTORY": str(home / "interface"),
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
        "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.5",
    }
    if not full:  # blocks serve the interface alone, and both take time to set up
        environment["PREFECT_SERVER_UI_ENABLED"] = "false"
        environment["PREFECT_SERVER_REGISTER_BLOCKS_ON_START"] = "false"
        environment["PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION"] = "false"
    words = [host, str(port), *["--full"] * full]
    log = workspace.folder("logs") / "prefect.log"
    return child("Prefect's server", "prefect_server", words, environment, log)


def serve(host: str, port: int, full: bool) -> None:
    import uvicorn
    from prefect import settings
    from prefect.server.api.server import create_app

    workspace = Workspace.locate()
    lock = workspace.lock("prefect")  # two servers must not build the database at once
    lock.acquire()
    unfinished, current = _prepare_database(workspace)

    class Server(uvicorn.Server):
        async def startup(self, sockets: Any = None) -> None:
            await super().startup(sockets)
            if self.started:
                unfinished.unlink(missing_ok=True)
            lock.release()

    app = guarded(create_app(ephemeral=not full), host)
    server = Server(
        uvicorn.Config(app, host, port, log_level="warning", timeout_graceful_shutdown=2)
    )
    when_parent_ends(lambda: setattr(server, "should_exit", True))
    migrating = {settings.PREFECT_API_DATABASE_MIGRATE_ON_START: False} if current else {}
    with settings.temporary_settings(migrating):  # loading the migrations takes a while
        server.run()


def _prepare_database(workspace: Workspace) -> tuple[Path, bool]:
    """The mark of an unfinished database, and whether it is known to need no migration.

    A database whose building was cut short has no run in it, and is built again. One that an
    older Prefect made is backed up, since the server upgrades it as it starts.
    """
    from prefect.server.database import provide_database_interface

    home = workspace.folder("prefect")
    mark, file, database = home / "unfinished", home / "prefect.db", provide_database_interface()
    if mark.exists():
        for path in (*home.glob("prefect.db*"), *home.glob("memo_store.toml")):
            path.unlink()
    ours = database.database_config.connection_url.endswith(f"{home}/{file.name}")
    if ours and not file.exists():
        mark.touch()
        create_database("prefect", file, lambda: asyncio.run(database.create_db()))
    elif ours and not upgrades.is_known_current("prefect", file):
        from alembic.script import ScriptDirectory

        versions = database.orm.versions_dir
        migrations = ScriptDirectory(str(versions.parents[1]), version_locations=[str(versions)])
        if upgrades.is_behind("Prefect", file, migrations):
            upgrades.back_up(workspace, file)
    return mark, ours and upgrades.is_known_current("prefect", file)


if __name__ == "__main__":
    gc.set_threshold(100_000)  # starts seconds sooner
    atexit.register(gc.freeze)
    serve(sys.argv[1], int(sys.argv[2]), "--full" in sys.argv)
