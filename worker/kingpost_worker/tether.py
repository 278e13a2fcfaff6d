"""`python tether.py PARENT_PID COMMAND...` becomes COMMAND, set to die with its parent where Linux allows that."""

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
