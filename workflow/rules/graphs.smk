# Cluster nodes often have no network.
localrules:
    download,
    synthesize,


# From the mirror, or else the pinned URLs.
use rule job as download with:
    output:
        made=JOBS / "download" / "{job}",


# A synthetic file in place of a download.
use rule job as synthesize with:
    output:
        made=JOBS / "synthesize" / "{job}",


# A built-in dataset's files → CSR graph.
use rule job as preprocess with:
    output:
        made=JOBS / "preprocess" / "{job}",


# A user's own files → CSR graph.
use rule job as load with:
    output:
        made=JOBS / "load" / "{job}",


# CSR graph → the same with groups from METIS.
use rule job as partition with:
    output:
        made=JOBS / "partition" / "{job}",


# CSR graph → its size, modularity and shares.
use rule job as describe with:
    output:
        made=JOBS / "describe" / "{job}",
