"""Gives the core its default plugin, and its command unless the root project brings that.

pipx and uv expose only the commands of the project that they are asked to install, and no two
distributions may own one file.
"""

import os
import tomllib
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

CORE = Path(__file__).resolve().parent


class Metadata(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        if "scripts" not in metadata["dynamic"]:
            core = tomllib.loads((CORE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
            metadata.update({key: core[key] for key in metadata["dynamic"]})
        elif not os.environ.get("NOIDLE_RELEASE"):
            metadata["scripts"] = {"noidle": "noidle.cli:main"}


class Sources(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if Path(self.root).resolve() != CORE:  # `bundled` has none of its own.
            build_data["force_include"][str(CORE / "src/noidle")] = "noidle"
        if version != "editable":
            # An sdist carries the plugin within itself.
            places = CORE / "src/noidle_files", CORE.parent / "plugins/files/src/noidle_files"
            target = "src/" * (self.target_name == "sdist") + "noidle_files"
            build_data["force_include"][str(next(filter(Path.is_dir, places)))] = target
