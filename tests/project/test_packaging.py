import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder
from helpers import ROOT


def test_the_wheel_works_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path)
    assert (tmp_path / "symbolic_asf" / "py.typed").exists()
    code = "import symbolic_asf as asf; assert asf.verify('q1-proof'); print(asf.__file__)"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout.startswith(str(tmp_path.resolve()))
