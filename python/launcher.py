#!python
"""Becomes the program that the package holds. Importing the package would take longer."""

import importlib.util
import os
import signal
import sys

package = importlib.util.find_spec("slackness")
if package is None or package.origin is None:
    sys.exit("slackness: the Python package is missing; install it again")
for ignored in (signal.SIGPIPE, signal.SIGXFSZ):  # by Python, and a program inherits that
    signal.signal(ignored, signal.SIG_DFL)
program = os.path.join(os.path.dirname(package.origin), "bin", "slackness")
os.execv(program, [program, *sys.argv[1:]])
