"""Small jobs for worker processes, which import this module and not the tests."""

import os
import signal
import sys


def has_imported(module):
    return module in sys.modules


def square(number):
    return number * number


def fail():
    raise ZeroDivisionError("no")


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def die_once(marker):
    if not marker.exists():
        marker.touch()
        die()
    return "survived"
