"""Make `format1.tar.xz` and `offers/` again with the released commit's own code.

    .venv/bin/python tests/promises/remake.py

Do this only to record more of that commit. A failing test is mended in the product.
"""

import io
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

COMMIT = "27200b6"
HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def take_out(folder):
    """The commit's packages and test helpers, laid out so that they import from `folder`."""
    for target, paths in (
        (folder / "scarwatch", [COMMIT, "algorithms", "state", "daemon"]),
        (folder, [f"{COMMIT}:tests", "support"]),
    ):
        packed = subprocess.check_output(["git", "-C", ROOT, "archive", *paths])
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            archive.extractall(target, filter="data")
    (folder / "scarwatch/__init__.py").touch()  # a package proper hides the installed one
    shutil.copytree(HERE, folder / "promises", dirs_exist_ok=True)


if __name__ == "__main__":
    released = ROOT / "build" / COMMIT  # kept, so that the kernels are compiled only once
    take_out(released)
    command = [sys.executable, "-m", "promises.recording", HERE]
    environment = os.environ | {"PYTHONPATH": str(released)}
    sys.exit(subprocess.call(command, cwd=released, env=environment))
