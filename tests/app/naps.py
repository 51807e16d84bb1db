"""A task for a worker, in a module that is quick to import."""

import os
import time


def nap(tell, seconds):
    tell(os.getpid())
    time.sleep(seconds)
    return "rested"
