"""`python die_with_parent.py PARENT_PID COMMAND...` becomes COMMAND, which on Linux is killed when its parent dies."""

import ctypes
import os
import signal
import sys

_PR_SET_PDEATHSIG = 1

if __name__ == "__main__":
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != int(sys.argv[1]):
        sys.exit("The parent process has already gone.")
    os.execv(sys.argv[2], sys.argv[2:])
