"""`PYTHON make_venv.py FOLDER` sees to it that FOLDER is a virtual environment of that Python.

Without a folder it only checks that Python. Any old one must get as far as the message, so this
file keeps to old syntax.
"""

# ruff: noqa: PTH110, PTH113, PTH114, PTH118, UP031
import os
import platform
import shutil
import subprocess
import sys

OLDEST, NEWEST = (3, 11), (3, 15)
NEWEST_ON_INTEL_MACS = (3, 13)  # numba's last wheels for them
IDENTITY = "import os, sys; print(os.path.realpath(sys.base_prefix), sys.version_info[:2])"


def unsuitable(version, system, machine):
    """Why requirements.txt cannot be installed with this Python, or None."""
    is_intel_mac = (system, machine) == ("Darwin", "x86_64")
    newest = NEWEST_ON_INTEL_MACS if is_intel_mac else NEWEST
    if OLDEST <= version <= newest:
        return None
    return "fairpagerank needs Python %s to %s%s, not %s: %s" % (
        dotted(OLDEST),
        dotted(newest),
        " on an Intel Mac" if is_intel_mac else "",
        dotted(version),
        "name one, as in `make PYTHON=python3.13`.",
    )


def compiled(version, system, machine):
    """The pinned packages that have no wheel here, each with the variable for its compiler."""
    packages = {}
    if version >= (3, 14):
        packages["immutables"] = "CC"
    if version >= (3, 15) or (system == "Linux" and machine != "x86_64"):
        packages["pymetis"] = "CXX"
    return packages


def check_compilers(packages):
    for package, variable in packages.items():
        names = {"CC": ["cc", "gcc", "clang"], "CXX": ["c++", "g++", "clang++"]}[variable]
        if not any(map(shutil.which, os.environ.get(variable, "").split()[:1] or names)):
            sys.exit(
                "The package %s has no wheel for this Python and machine, and needs a compiler: "
                "install %s." % (package, " or ".join(names[1:]))
            )


def dotted(version):
    return ".".join(map(str, version))


def identity(python):
    """The same for a Python and for its environments. None if it does not run."""
    try:
        return subprocess.check_output([python, "-c", IDENTITY], stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return None


def main(folder=None):
    here = sys.version_info[:2], platform.system(), platform.machine()
    if unsuitable(*here):
        sys.exit(unsuitable(*here))
    if folder is None:
        return
    is_same = identity(os.path.join(folder, "bin", "python")) == identity(sys.executable)
    if not (is_same and os.path.exists(os.path.join(folder, ".installed"))):
        check_compilers(compiled(*here))
    if not is_same and os.path.isfile(os.path.join(folder, "pyvenv.cfg")):
        print("Another Python made %s, so it is made again." % folder)
        (os.unlink if os.path.islink(folder) else shutil.rmtree)(folder)
    if not os.path.exists(os.path.join(folder, "bin", "pip")):  # also if an attempt was cut short
        sys.exit(subprocess.call([sys.executable, "-m", "venv", folder]))


if __name__ == "__main__":
    main(*sys.argv[1:])
