"""The peak memory of a command, on Linux."""

import subprocess
import sys

# A child starts with its parent's peak, so a small process stands between the two.
_MEASURE = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def resident_megabytes(*arguments):
    """Run Python with these arguments, and return the largest resident size of any of its processes."""
    return int(subprocess.check_output([sys.executable, "-c", _MEASURE, sys.executable, *arguments])) * 1024 / 1e6
