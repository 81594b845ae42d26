"""Import the toolbox's packages, even where a user's own file has taken one's name."""

import importlib
import importlib.util
import sys
import threading
from pathlib import Path
from types import ModuleType

_LOCK = threading.Lock()


def load(name: str) -> ModuleType:
    ours = Path(__file__).parents[2] / name / "__init__.py"
    if not ours.exists() or _origin(name) == ours.resolve():
        return importlib.import_module(name)
    alias = f"_dspca_{name}"
    with _LOCK:
        if alias not in sys.modules:
            spec = importlib.util.spec_from_file_location(alias, ours)
            assert spec is not None and spec.loader is not None
            sys.modules[alias] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules[alias])
    return sys.modules[alias]


def _origin(name: str) -> Path | None:
    """The file that `import name` would give, found without running it."""
    if name in sys.modules:
        origin = getattr(sys.modules[name], "__file__", None)
    else:
        origin = getattr(importlib.util.find_spec(name), "origin", None)
    return Path(origin).resolve() if origin else None
