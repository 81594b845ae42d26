"""import-linter sees no import from or by a Cython kernel, so hold those to its order here."""

import re
import sys
import tomllib
from pathlib import Path

settings = tomllib.loads(Path("pyproject.toml").read_text())
layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
faults = [
    f"{source}: {source.parent.name} must not import {layer}, which is above it"
    for source in sorted(Path("dspca").glob("*/*.*"))
    if source.suffix in (".py", ".pyx", ".pxd")
    for layer in re.findall(r"(?m)^\s*(?:from|c?import) dspca\.(\w+)", source.read_text())
    if layers.index(layer) < layers.index(source.parent.name)
]
sys.exit("\n".join(faults) or None)
