"""The ocpc command, which the package carries."""

import os
import signal
import subprocess
import sys

from ocpc._child import find_command


def main() -> None:
    command = [find_command(), *sys.argv[1:]]
    if sys.platform == "win32":
        signal.signal(signal.SIGINT, lambda *_: None)  # the command gets Ctrl-C too, and reports
        sys.exit(subprocess.call(command))
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the command would inherit that
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
