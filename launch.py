"""Set coldbridge up in `.venv` and run it. Needs nothing but Python.

python launch.py demo                  run the headline case
python launch.py test [NOX ARGUMENTS]  run the checks and the tests
python launch.py ARGUMENTS             run `coldbridge ARGUMENTS`
"""

# This file keeps to the syntax of Python 3.7, so that an old Python can find a newer one.
from __future__ import annotations

import hashlib
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
STAMP = "coldbridge-installed"
VERSIONS = ["3.13", "3.12", "3.11", "3.14"]
"""Those of Python that have a wheel of every dependency on every supported system, in the order of trial."""
# An interpreter must be CPython 3.11 or later, with its lock and in 64 bits, on a system that gmsh has a wheel for.
USABLE = (
    "import sys, sysconfig; system = sysconfig.get_platform(); "
    "assert sys.version_info >= (3, 11) and sys.implementation.name == 'cpython' and sys.maxsize > 2**32; "
    "assert not sysconfig.get_config_var('Py_GIL_DISABLED'); "
    "assert system.startswith('macosx') or system in ('linux-x86_64', 'win-amd64')"
)
PROVEN = USABLE + "; assert sys.version_info < (3, 15)"
"""A newer one is tried only if there is no other, since its wheels may be missing."""

# gmsh's Linux wheel links to these even with no display; each maps to its Debian package.
GMSH_LIBRARIES = {
    "libGLU.so.1": "libglu1-mesa",
    "libGL.so.1": "libgl1",
    "libXrender.so.1": "libxrender1",
    "libXcursor.so.1": "libxcursor1",
    "libXfixes.so.3": "libxfixes3",
    "libXext.so.6": "libxext6",
    "libXft.so.2": "libxft2",
    "libfontconfig.so.1": "libfontconfig1",
    "libXinerama.so.1": "libxinerama1",
    "libX11.so.6": "libx11-6",
    "libgomp.so.1": "libgomp1",
}


class LaunchError(Exception):
    """Setting up failed; the message says what to do."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(command: list[str], *, quiet: bool = False) -> bool:
    """Run a step of the set-up, keeping standard output free for results such as `--json`."""
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output) == 0
    except OSError:
        return False


def program(name: str) -> str:
    """Return the path of a program in the environment."""
    if sys.platform == "win32":
        return str(ENVIRONMENT / "Scripts" / f"{name}.exe")
    return str(ENVIRONMENT / "bin" / name)


def loads(library: str) -> bool:
    import ctypes

    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install_system_packages(packages: list[str]) -> bool:
    """Install Debian packages if that needs no password, and say whether it worked."""
    if sys.platform != "linux" or not shutil.which("apt-get"):
        return False
    sudo = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if sudo and not succeeds([*sudo, "true"], quiet=True):
        return False
    say(f"Installing system packages: {' '.join(packages)}")
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    # One unreachable source fails the update, yet the install may still work.
    succeeds([*apt, "update"])
    return succeeds([*apt, "install", "-y", "--no-install-recommends", *packages])


def advice(packages: list[str]) -> str:
    command = f"    sudo apt-get update && sudo apt-get install -y {' '.join(packages)}"
    if shutil.which("apt-get"):
        return f"Run:\n{command}"
    return f"Install your system's equivalent of this Debian command:\n{command}"


def ensure_gmsh_libraries() -> None:
    missing = [package for library, package in GMSH_LIBRARIES.items() if not loads(library)]
    if missing and not install_system_packages(missing):
        raise LaunchError(f"The mesher, gmsh, needs system libraries that are missing. {advice(missing)}")


def ensure_browser() -> None:
    if not shutil.which("chromium") and not install_system_packages(["chromium"]):
        say(f"Chromium is missing, so the browser tests will be skipped. {advice(['chromium'])}")


def find_python(test: str) -> list[str] | None:
    """Return the command of the first interpreter that passes a test: this one, or another on the machine."""
    others = [[f"python{version}"] for version in VERSIONS]
    if sys.platform == "win32":
        others = [["py", f"-{version}{kind}"] for kind in ("", "-64") for version in VERSIONS] + others
    candidates = [[sys.executable], *others, ["python3"], ["python"]]
    return next((command for command in candidates if succeeds([*command, "-c", test], quiet=True)), None)


def python_advice() -> str:
    is_arm = platform.machine().lower() in ("arm64", "aarch64")
    if is_arm and sys.platform == "linux":
        return "The mesher, gmsh, has no wheel for Linux on ARM. Use an x86-64 machine or container."
    if is_arm and sys.platform == "win32":
        return f"The mesher, gmsh, has no wheel for ARM. Install Python {VERSIONS[0]} for x64, which Windows emulates."
    return f"Install Python {VERSIONS[0]} (64-bit) from python.org or your system's packages, and run this again."


def environment_works() -> bool:
    """Say whether `.venv` will do. One with an unproven Python will only if the install succeeded in it."""
    test = USABLE if (ENVIRONMENT / STAMP).is_file() else PROVEN
    return succeeds([program("python"), "-c", f"import pip; {test}"], quiet=True)


def ensure_environment() -> None:
    """Make `.venv`, or make it anew if it was left half-made or its Python has gone."""
    if environment_works():
        return
    python = find_python(PROVEN) or find_python(USABLE)
    if python is None:
        raise LaunchError(f"No Python was found that coldbridge can use. {python_advice()}")
    # Debian ships ensurepip apart from Python.
    own = "python{}.{}".format(*sys.version_info[:2])
    package = f"{own if python == [sys.executable] else python[0]}-venv"
    check = [*python, "-c", "import ensurepip, venv"]
    if not succeeds(check, quiet=True):
        install_system_packages([package])
        if not succeeds(check, quiet=True):
            raise LaunchError(f"This Python lacks its venv or ensurepip module. {advice([package])}")
    say(f"Making {ENVIRONMENT}")
    if not succeeds([*python, "-m", "venv", "--clear", str(ENVIRONMENT)]):
        raise LaunchError(f"Could not make {ENVIRONMENT}; the reason is above.")


def ensure_project(*, development: bool) -> None:
    """Install the project, unless this pyproject.toml is installed already from this folder."""
    digest = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = ENVIRONMENT / STAMP
    wanted = f"{digest} dev" if development else digest
    # An install with the development tools serves a plain run too.
    if stamp.is_file() and stamp.read_text(encoding="utf-8").startswith(wanted):
        return
    if stamp.exists():
        stamp.unlink()
    say("Installing coldbridge and its dependencies; the first time takes a few minutes.")
    pip = [program("python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pip += ["--only-binary", ":all:"]  # A missing wheel must not start a compiler.
    if not succeeds([*pip, "--editable", f"{ROOT}[dev]" if development else str(ROOT)]):
        is_proven = succeeds([program("python"), "-c", PROVEN], quiet=True)
        hint = "" if is_proven else f" This Python is newer than some wheels may be. {python_advice()}"
        raise LaunchError(f"Could not install coldbridge; the reason is above.{hint}")
    stamp.write_text(wanted, encoding="utf-8")


def launch(arguments: list[str]) -> int:
    testing = arguments[:1] == ["test"]
    ensure_environment()
    if sys.platform == "linux":
        ensure_gmsh_libraries()
        if testing:
            ensure_browser()
    ensure_project(development=testing)
    if testing:
        return subprocess.call([program("python"), "-m", "nox", *arguments[1:]], cwd=ROOT)
    if arguments[:1] == ["demo"]:
        arguments = ["run", str(ROOT / "cases" / "expanded-strip.toml"), *arguments[1:]]
    return subprocess.call([program("coldbridge"), *arguments])


def main(arguments: list[str]) -> int:
    if not arguments:
        say(__doc__)
        return 2
    try:
        return launch(arguments)
    except (LaunchError, OSError) as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
