"""Print what the package and its tests require, one requirement a line. With --oldest, each at its lower bound."""

import configparser
import sys
from pathlib import Path

config = configparser.ConfigParser()
config.read(Path(__file__).parent.parent / "setup.cfg", encoding="utf-8")
lines = config["options"]["install_requires"] + config["options.extras_require"]["test"]
print(lines.replace(">=", "==") if "--oldest" in sys.argv else lines)
