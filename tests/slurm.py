"""A real one-node SLURM on loopback, from Debian's packages. It needs root."""

import os
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

from project import wait_for

# Snakemake's plugin drops SLURM_CONF, so the config has to be at the default place.
CONFIG = Path("/etc/slurm/slurm.conf")
_MARK = "# Written by fairpagerank's cluster test, which removes it again."
_PACKAGES = ("slurmctld", "slurmd", "slurm-client", "munge")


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
def one_node(folder):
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
            daemon = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            stack.callback(daemon.wait)
            stack.callback(daemon.terminate)

        CONFIG.parent.mkdir(exist_ok=True)
        CONFIG.write_text(_config(folder, host.partition(".")[0]))
        stack.callback(CONFIG.unlink)
        files = (f"--{name}-file={folder / name}" for name in ("key", "pid", "seed"))
        start("munged", "--foreground", "--force", f"--socket={folder / 'munge'}", *files)
        wait_for((folder / "munge").exists)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_for(lambda: ask("sinfo", "-h", "-o", "%T") == "idle", 60)
        stack.callback(wait_for, lambda: not ask("squeue", "-h"))
        stack.callback(ask, "scancel", "--partition=main")
        yield


def _config(folder, host):
    return f"""{_MARK}
ClusterName=test
SlurmctldHost={host}({socket.gethostbyname(host)})
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge
SlurmUser=root
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
MpiDefault=none
SlurmdParameters=config_overrides
NodeName={host} NodeAddr={socket.gethostbyname(host)} CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
"""
