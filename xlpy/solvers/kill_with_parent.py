"""A script that runs a command, and kills it as soon as the script's own input closes.

The system closes that pipe however the parent ends, so no solver outlives it on any platform.
"""

import os
import signal
import subprocess
import sys
import threading


def main() -> None:
    """Run the command in the arguments."""
    # Ctrl-C reaches the whole console; it is the parent's to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    child = subprocess.Popen(
        sys.argv[1:],
        stdin=subprocess.DEVNULL,
        # A hidden console could stay behind if the command were killed as it starts.
        creationflags=getattr(subprocess, "DETACHED_PROCESS", 0),
    )

    def kill_when_orphaned() -> None:
        os.read(0, 1)
        child.kill()

    threading.Thread(target=kill_when_orphaned, daemon=True).start()
    os._exit(child.wait())


if __name__ == "__main__":
    main()
