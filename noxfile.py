"""Checks and chores. The default sessions use the current environment, so that they start at once."""

import os
import shutil
import sys
import sysconfig
import tempfile
from pathlib import Path

import nox

nox.options.sessions = ["lint", "types", "imports", "docs", "tests"]
nox.options.default_venv_backend = "none"

ROOT = Path(__file__).resolve().parent
MESHED_CASES = ["plain-panel", "solid-strip", "heavy-i-beam"]
SHIPPED_FILES = ["py.typed", "case/case.schema.json", "results/results.schema.json", "i18n/uk.po"]


def script(name: str) -> str:
    """Return the path of a command of the current environment, which need not be activated."""
    return shutil.which(name, path=sysconfig.get_path("scripts")) or name


@nox.session
def lint(session: nox.Session) -> None:
    """Check the style and format of all code."""
    session.run(sys.executable, "-m", "ruff", "check", ".")
    session.run(sys.executable, "-m", "ruff", "format", "--check", ".")


@nox.session
def types(session: nox.Session) -> None:
    """Check the source's types."""
    session.run(sys.executable, "-m", "mypy")


@nox.session
def imports(session: nox.Session) -> None:
    """Check that imports follow the layers."""
    session.run(script("lint-imports"), "--no-cache")


@nox.session
def docs(session: nox.Session) -> None:
    """Build the manual as a site in site/. A broken link or anchor fails it."""
    session.run(sys.executable, "-m", "mkdocs", "build", "--strict")


@nox.session
def tests(session: nox.Session) -> None:
    """Run the tests; arguments after `--` go to pytest."""
    session.run(sys.executable, "-m", "pytest", "-n", "2", *session.posargs)


@nox.session
@nox.parametrize("source", ["wheel", "git"], ids=["wheel", "git"])
def install(session: nox.Session, source: str) -> None:
    """Install a built wheel, or the last commit, into a clean environment outside the checkout."""
    with tempfile.TemporaryDirectory() as folder, session.chdir(folder):
        scripts = Path(folder, "environment", "Scripts" if os.name == "nt" else "bin")
        python, coldbridge = str(scripts / "python"), str(scripts / "coldbridge")
        session.env["PYTHONPATH"] = None  # It could put the checkout in place of what is installed.
        session.run(sys.executable, "-m", "venv", "environment")
        if source == "wheel":
            session.run(python, "-m", "pip", "wheel", "--quiet", "--no-deps", str(ROOT))
            requirement = str(next(Path(folder).glob("*.whl")))
        else:
            requirement = f"git+{ROOT.as_uri()}"
        session.run(python, "-m", "pip", "install", "--quiet", requirement)
        for name in SHIPPED_FILES:
            if not any(scripts.parent.glob(f"**/site-packages/coldbridge/{name}")):
                session.error(f"coldbridge/{name} is not shipped")
        session.run(coldbridge, "new", "panel", "x.toml")
        session.run(coldbridge, "run", "x.toml")
        session.run(coldbridge, "validate")


@nox.session(venv_backend="venv")
def lowest(session: nox.Session) -> None:
    """Run the tests with the lowest declared versions. Use the oldest Python: old wheels suit it."""
    project = nox.project.load_toml("pyproject.toml")["project"]
    extras = project["optional-dependencies"]
    declared = [*project["dependencies"], *extras["dask"], *extras["test"]]
    pins = [requirement.replace(">=", "==") for requirement in declared if ">=" in requirement]
    session.install("--editable", ".[test]", *pins)
    session.run("python", "-m", "pytest", "-n", "2", *session.posargs)


@nox.session(venv_backend="venv", reuse_venv=True)
def benchmarks(session: nox.Session) -> None:
    """Time coldbridge against NGSolve; arguments after `--` go to the benchmark."""
    session.install("--editable", ".", "ngsolve>=6.2.2608", "playwright>=1.49")
    session.run("python", "-m", "benchmarks", *session.posargs)


@nox.session
def meshes(session: nox.Session) -> None:
    """Rebuild the meshes in meshes/ from their cases."""
    (ROOT / "meshes").mkdir(exist_ok=True)
    for stem in MESHED_CASES:
        with tempfile.TemporaryDirectory() as folder:
            session.run(script("coldbridge"), "run", f"cases/{stem}.toml", "--out", folder, "--save-mesh")
            shutil.copyfile(Path(folder, "mesh.msh"), ROOT / "meshes" / f"{stem}.msh")


@nox.session
def reference(session: nox.Session) -> None:
    """Regenerate the reference pages in docs/, and the JSON Schemas."""
    session.run(sys.executable, "scripts/reference_pages.py")


@nox.session
def pictures(session: nox.Session) -> None:
    """Draw the pictures of the manual again."""
    session.run(sys.executable, "scripts/pictures.py")


@nox.session
def language(session: nox.Session) -> None:
    """Start the catalogue of the language whose code follows `--`, or bring it up to date with the messages."""
    session.run(sys.executable, "scripts/catalogue.py", *session.posargs)
