"""A Prefect API on loopback that lives as long as its parent: `python -m` this module, with a port.

It stops when its standard input closes, which happens however the parent ends.
"""

import atexit
import gc
import sys
import threading


def serve(port: int) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=True)
    config = uvicorn.Config(
        app, "127.0.0.1", port, log_level="warning", timeout_graceful_shutdown=2
    )
    server = uvicorn.Server(config)

    def stop_with_parent() -> None:
        sys.stdin.read()
        server.should_exit = True

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run()


if __name__ == "__main__":
    gc.set_threshold(100_000)  # starts seconds sooner
    atexit.register(gc.freeze)
    serve(int(sys.argv[1]))
