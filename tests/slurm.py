"""A real SLURM with two compute nodes, all on loopback, from Debian's packages. It needs root."""

import ctypes
import os
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
from project import wait_for

# Snakemake's plugin drops SLURM_CONF, so the config has to be at the default place.
CONFIG = Path("/etc/slurm/slurm.conf")
_MARK = "# Written by fairpagerank's cluster test, which removes it again."
_PACKAGES = ("slurmctld", "slurmd", "slurm-client", "munge")
NODES = ("one", "two")
_PR_SET_CHILD_SUBREAPER = 36


def refuse_foreign(config=CONFIG):
    is_ours = config.is_file() and config.read_text().startswith(_MARK)
    others = [config.parent.with_name("slurm-llnl") / config.name, Path("/run/slurm/conf")]
    found = [path for path in [config] * (not is_ours) + others if os.path.lexists(path)]
    found += filter(None, map(os.environ.get, ("SLURM_CONF", "SLURM_CONF_SERVER")))
    if found:
        raise RuntimeError(
            f"This machine has its own SLURM configuration ({found[0]}): not touched."
        )


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


@contextmanager
def cluster(folder):
    """Yields each node's daemon, by name."""
    refuse_foreign()
    if os.geteuid():
        raise RuntimeError("Starting SLURM needs root. Use a container or a virtual machine.")
    host = socket.gethostname()
    # The daemons listen on the address of the machine's name.
    if not socket.gethostbyname(host).startswith("127."):
        raise RuntimeError(f"Make {host} a loopback address in /etc/hosts, so SLURM stays private.")
    if not all(map(shutil.which, ("slurmctld", "slurmd", "sbatch", "munged"))):
        quietly = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run(["apt-get", "update", "-qq"], check=True)
        subprocess.run(["apt-get", "install", "-y", "-qq", *_PACKAGES], check=True, env=quietly)
    (folder / "key").write_bytes(os.urandom(128))
    (folder / "key").chmod(0o600)
    with ExitStack() as stack:

        def start(*command):
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            daemon = psutil.Popen(command, preexec_fn=_adopt_orphans, **quiet)
            stack.callback(kill, daemon)
            return daemon

        CONFIG.parent.mkdir(exist_ok=True)
        CONFIG.write_text(_config(folder, host.partition(".")[0]))
        stack.callback(CONFIG.unlink)
        files = (f"--{name}-file={folder / name}" for name in ("key", "pid", "seed"))
        start("munged", "--foreground", "--force", f"--socket={folder / 'munge'}", *files)
        wait_for((folder / "munge").exists)
        start("slurmctld", "-D")
        nodes = {name: start("slurmd", "-D", "-N", name) for name in NODES}
        wait_for(lambda: ask("sinfo", "-h", "-o", "%T") == "idle", 60)
        yield nodes


def kill(daemon):
    """With all that it started, and without warning, as when a machine loses power."""
    with suppress(psutil.NoSuchProcess):
        daemon.suspend()  # it goes last, so that it adopts whatever a dying child leaves
        while alive := [each for each in daemon.children(recursive=True) if _is_alive(each)]:
            for each in alive:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
        daemon.kill()
    daemon.wait()


def _is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


def _adopt_orphans():
    """A node's jobs detach themselves. This keeps them its descendants, so `kill` finds them."""
    ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _config(folder, host):
    address = socket.gethostbyname(host)
    nodes = "\n".join(
        f"NodeName={name} NodeHostname={host} NodeAddr={address} Port={port} CPUs=1 RealMemory=4000"
        for port, name in enumerate(NODES, 6821)
    )
    return f"""{_MARK}
ClusterName=test
SlurmctldHost={host}({address})
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge,cred_expire=10
SlurmdTimeout=15
MinJobAge=3600
SlurmUser=root
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd-%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
MpiDefault=none
SlurmdParameters=config_overrides
{nodes}
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
"""
