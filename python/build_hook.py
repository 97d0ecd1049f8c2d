"""Puts the library, the program and the generated modules into the wheel, when Hatchling builds it.

GRIDLANE_BUILD names a folder with the library and the program to pack, in place of a release build by Cargo.
"""

from __future__ import annotations

import json
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LIBRARY_NAME = {"win32": "gridlane.dll", "darwin": "libgridlane.dylib"}.get(sys.platform, "libgridlane.so")
PROGRAM_NAME = "gridlane.exe" if sys.platform == "win32" else "gridlane"


def build(project: Path) -> Path:
    """Builds the library and the program, and returns their folder."""
    cargo = os.environ.get("CARGO", "cargo")
    if shutil.which(cargo) is None:
        raise RuntimeError("building Gridlane needs Rust, but cargo is not on the PATH")
    command = [cargo, "build", "--locked", "--release", "--message-format", "json-render-diagnostics"]
    output = subprocess.run(command, cwd=project, check=True, stdout=subprocess.PIPE).stdout
    made = (Path(name) for line in output.splitlines() for name in json.loads(line).get("filenames", []))
    return next(path.parent for path in made if path.name == PROGRAM_NAME)


class BuildHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        project = Path(self.root)
        built = Path(os.environ.get("GRIDLANE_BUILD") or build(project)).absolute()
        build_data["shared_scripts"][str(built / PROGRAM_NAME)] = PROGRAM_NAME
        # A wheel's build writes nothing into the sources, which may be read-only. An editable install runs them.
        self.scratch = tempfile.TemporaryDirectory()
        folder = project / "python/gridlane" if version == "editable" else Path(self.scratch.name)
        subprocess.run([sys.executable, "-B", project / "python/generate.py", folder], check=True)
        (folder / LIBRARY_NAME).unlink(missing_ok=True)
        shutil.copy(built / LIBRARY_NAME, folder / LIBRARY_NAME)
        for made in Path(self.scratch.name).iterdir():
            build_data["force_include"][str(made)] = f"gridlane/{made.name}"

        # The library does not link to Python, so one wheel serves every version of it.
        system = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["tag"] = "py3-none-" + system.replace("universal2", platform.machine())
        build_data["pure_python"] = False

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
