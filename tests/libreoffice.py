"""Recalculate workbooks in real, headless LibreOffice Calc.

LibreOffice's `uno` module belongs to the system's Python, so the work is done by
`libreoffice_driver.py` in that interpreter.
"""

import functools
import json
import os
import shutil
import subprocess
from collections.abc import Iterable, Mapping
from pathlib import Path

import pytest

from udfs._setup.libreoffice import python_provider
from udfs._setup.machine import Machine

Job = tuple[Path, Mapping[str, object], Path]

_DRIVER = Path(__file__).with_name("libreoffice_driver.py")
_SOFFICE = shutil.which("soffice")
_IS_REQUIRED = os.environ.get("XLSPARES_REQUIRE_LIBREOFFICE") == "1"


@functools.cache
def _python_with_uno() -> str | None:
    if _SOFFICE is None:
        return None
    bundled = Path(_SOFFICE).resolve().with_name("python")
    for python in filter(None, map(shutil.which, (str(bundled), "/usr/bin/python3"))):
        if subprocess.run([python, "-I", "-c", "import uno"], capture_output=True).returncode == 0:
            return python
    return None


needs_libreoffice = pytest.mark.skipif(
    not _IS_REQUIRED and _python_with_uno() is None,
    reason="needs LibreOffice (Debian: libreoffice-calc python3-uno "
    "libreoffice-script-provider-python)",
)


def require_python_provider() -> None:
    """For tests of the Spares formulas. Calc's own formulas work without it."""
    for finding in python_provider(Machine.current()):
        if finding.mend:
            (pytest.fail if _IS_REQUIRED else pytest.skip)(f"{finding.seen} {finding.mend}")


def recalculate(jobs: Iterable[Job], profile: Path, driver: Path = _DRIVER) -> None:
    """Open each source, make its edits, recalculate everything and save it as the destination.

    Edits map an address such as "Sheet!B3" to a number, text, "=formula" or None (to clear).
    `profile` is a private LibreOffice profile folder, made if it is missing.
    """
    python = _python_with_uno()
    if python is None:
        pytest.fail("LibreOffice and its Python bridge (uno) are required, but were not found")
    request = {
        "soffice": _SOFFICE,
        "profile": Path(profile).resolve().as_uri(),
        "jobs": [
            (Path(source).resolve().as_uri(), dict(edits), Path(destination).resolve().as_uri())
            for source, edits, destination in jobs
        ],
    }
    # LibreOffice's Python takes its home from the first python3 on PATH, even a virtual one.
    path = os.pathsep.join([str(Path(python).parent), os.environ.get("PATH", "")])
    done = subprocess.run(
        [python, "-I", str(driver)],
        input=json.dumps(request),
        capture_output=True,
        text=True,
        env=os.environ | {"PATH": path},
    )
    if done.returncode:
        pytest.fail(f"LibreOffice failed:\n{done.stderr}")
