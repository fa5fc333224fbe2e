"""The launcher's decisions. Every command is recorded instead of run."""

import ast
import importlib.util
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture
def launcher(tmp_path):
    """The launcher on an imitation Debian machine, as root, with nothing missing."""
    specification = importlib.util.spec_from_file_location("launch", Path(__file__).parents[2] / "launch.py")
    module = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    module.ROOT, module.ENVIRONMENT = tmp_path, tmp_path / ".venv"
    module.ENVIRONMENT.mkdir()
    (tmp_path / "pyproject.toml").write_text("first")
    module.commands, module.failing, module.missing, module.messages = [], set(), set(), []

    def call(command, **_):
        module.commands.append(" ".join(command))
        return int(any(words in module.commands[-1] for words in module.failing))

    module.say = module.messages.append
    module.loads = lambda library: library not in module.missing
    module.subprocess = SimpleNamespace(call=call, DEVNULL=None)
    module.shutil = SimpleNamespace(which=lambda name: name not in module.missing)
    module.os = SimpleNamespace(geteuid=lambda: 0, fsencode=module.os.fsencode)
    module.sys = SimpleNamespace(platform="linux", version_info=(3, 11, 0), executable="python", stderr=None)
    return module


def count(launcher, words):
    return sum(words in command for command in launcher.commands)


@pytest.mark.parametrize(
    ("arguments", "ending"),
    [
        (["demo"], "expanded-strip.toml"),
        (["test", "-s", "lint"], "python -m nox -s lint"),
        (["check", "wall.toml"], "coldbridge check wall.toml"),
    ],
)
def test_arguments_choose_the_command_and_its_status_is_returned(launcher, arguments, ending):
    launcher.failing = {ending}
    assert launcher.main(arguments) == 1
    assert launcher.commands[-1].endswith(ending)


def test_an_unfit_python_finds_another(launcher):
    launcher.failing = {"python -c", "python3.13 -c"}
    launcher.main(["demo"])
    assert count(launcher, "python3.12 -m venv") == 1


def test_a_new_python_is_the_last_choice_and_never_compiles(launcher):
    launcher.failing = {"< (3, 15)", "pip install"}
    assert launcher.main(["demo"]) == 1
    assert count(launcher, "--only-binary :all:") == 1
    assert "Install Python 3.13" in launcher.messages[-1]


@pytest.mark.parametrize(
    ("system", "machine", "words"),
    [("win32", "ARM64", "for x64"), ("linux", "aarch64", "Linux on ARM"), ("darwin", "arm64", "Install Python 3.13")],
)
def test_without_a_usable_python_it_says_which_to_install(launcher, system, machine, words):
    launcher.sys.platform, launcher.failing = system, {"sysconfig"}
    launcher.platform = SimpleNamespace(machine=lambda: machine)
    assert launcher.main(["demo"]) == 1
    assert words in launcher.messages[-1]
    assert count(launcher, "venv --clear") + count(launcher, "pip install") == 0


@pytest.mark.parametrize(
    ("disguise", "is_usable"),
    [("pass", True), ("sys.version_info = (3, 9)", False), ("sysconfig.get_platform = lambda: 'win-arm64'", False)],
)
def test_the_test_of_an_interpreter(launcher, disguise, is_usable):
    program = f"import sys, sysconfig; {disguise}; {launcher.USABLE}"
    assert (subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 0) == is_usable


def test_it_keeps_to_the_syntax_of_an_old_python(launcher):
    assert ast.parse(Path(launcher.__file__).read_text("utf-8"), feature_version=(3, 7)).body


def test_installs_again_only_for_the_development_tools_or_a_changed_project(launcher):
    for command, installs in [("demo", 1), ("demo", 1), ("test", 2), ("demo", 2), ("test", 2)]:
        launcher.main([command])
        assert count(launcher, "--editable") == installs
    (launcher.ROOT / "pyproject.toml").write_text("second")
    launcher.main(["demo"])
    assert count(launcher, "--editable") == 3


def test_a_failed_install_is_tried_again(launcher):
    launcher.failing = {"--editable"}
    assert launcher.main(["demo"]) == launcher.main(["demo"]) == 1
    assert count(launcher, "--editable") == 2


def test_a_half_made_environment_is_made_anew(launcher):
    launcher.failing = {"import pip;"}
    assert launcher.main(["demo"]) == 0
    assert count(launcher, "-m venv --clear") == 1


def test_a_python_without_ensurepip_names_the_package(launcher):
    launcher.failing = {"import pip;", "ensurepip"}
    assert launcher.main(["demo"]) == 1
    assert launcher.messages[-1].endswith("apt-get install -y python3.11-venv")


@pytest.mark.parametrize(("user", "start"), [(0, "env "), (1000, "sudo -n env ")])
def test_only_missing_libraries_are_installed_after_an_update(launcher, user, start):
    launcher.missing, launcher.os.geteuid = {"libGLU.so.1"}, lambda: user
    assert launcher.main(["demo"]) == 0
    update, install = [command for command in launcher.commands if "apt-get" in command]
    assert update.endswith("update")
    assert install.startswith(start)
    assert install.endswith("--no-install-recommends libglu1-mesa")


def test_without_rights_the_exact_command_is_printed(launcher):
    launcher.missing, launcher.failing, launcher.os.geteuid = {"libGLU.so.1"}, {"sudo"}, lambda: 1000
    assert launcher.main(["demo"]) == 1
    assert launcher.messages[-1].endswith("sudo apt-get update && sudo apt-get install -y libglu1-mesa")
    assert count(launcher, "apt-get") == 0


def test_the_tests_go_on_without_a_browser(launcher):
    launcher.missing = {"chromium", "apt-get"}
    assert launcher.main(["test"]) == 0
    assert "browser tests will be skipped" in launcher.messages[0]


def test_windows_needs_no_system_packages(launcher):
    launcher.sys.platform, launcher.missing = "win32", {"libGLU.so.1", "chromium"}
    assert launcher.main(["test"]) == 0
    assert count(launcher, "apt-get") == 0
    assert launcher.commands[-1].startswith(str(launcher.ENVIRONMENT / "Scripts" / "python.exe"))
