"""The table of built-in datasets, and of the files behind them."""

from dataclasses import dataclass

_GITHUB = "https://raw.githubusercontent.com"
_PCD = f"{_GITHUB}/rkdarst/pcd/54dda49ce8a248446b236a42b9d313ce410cf58b/data"

# By file name: the SHA-256 (of the content, for .gz), then the URLs to try in order.
FILES = {
    "polbooks.zip": (
        "b8e37351ae9ae8ee39f8b75ed52170d2435f290855605680c9b4f4c8b46b3c37",
        f"{_PCD}/polbooks.zip",
    ),
    "polblogs.gml": (
        "bd83e3dd2397a57d2252cc212524c21fee6708663136898d4ace523224bdc632",
        f"{_PCD}/polblogs.gml",
    ),
    "twitter.zip": (
        "4b94f624f7d84952f18f7c6fdfd75e8b63011c69d2d683ae29f7b2e725d559b6",
        f"{_GITHUB}/ksemer/fairPRrec/569bf98e60baa20fb90e966c8c8f3a056b176e73/Datasets/twitter.zip",
    ),
    "soc-Slashdot0902.txt.gz": (
        "f503f1fea1caa322c10cd2c02bffbd8cac97834375c7cec30cdc8bf3bf2bb756",
        "https://snap.stanford.edu/data/soc-Slashdot0902.txt.gz",
        f"{_GITHUB}/AllenDowney/ProbablyOverthinkingIt/3059bb1925250ef2d53a71da22785f5f022678fb"
        "/soc-Slashdot0902.txt.gz",
    ),
    "slashdot_partition.txt": (
        "8f5b78e6e20b01846fb2c8ab810e2da1488c67543f2ab0dcd3db7c114a0abb05",
        f"{_GITHUB}/ekariotakis/FairRARI/64897d1df75b308303dda50a638c5540c71e71f9"
        "/datasets/slashdot/out_community.txt",
    ),
    "MINDsmall_train.zip": (
        "6ef97a271580b98ccfc4301ada55cc639423cb0576a78b8dcfcf74a4dbcc3194",
        "https://huggingface.co/datasets/Recommenders/MIND/resolve/main/MINDsmall_train.zip",
    ),
}


@dataclass(frozen=True)
class Dataset:
    label: str
    module: str  # in this package, with `build(*files, **settings) -> Graph`
    edges: int  # roughly; it sizes cluster jobs
    credit: str
    files: tuple[str, ...] = ()
    generator: str | None = None  # a module with `write(path)`, whose file stands in for `files`
    settings: str | None = None  # the section of the config that `build` takes
    needs_metis: bool = False


_SNAP = "Leskovec, Lang, Dasgupta and Mahoney (2009), from SNAP"
DATASETS = {
    "books": Dataset(
        "Books",
        "books",
        882,
        "Compiled by Valdis Krebs, labelled by Mark Newman.",
        ("polbooks.zip",),
    ),
    "blogs": Dataset(
        "Blogs",
        "blogs",
        19_025,
        "Compiled and labelled by Lada Adamic and Natalie Glance (2005).",
        ("polblogs.gml",),
    ),
    "mind": Dataset(
        "MIND",
        "mind",
        100_000,
        "Wu et al. (2020), under the Microsoft Research License Terms.",
        ("MINDsmall_train.zip",),
        settings="mind",
    ),
    "twitter": Dataset(
        "Twitter",
        "twitter",
        48_365,
        "The political retweet network from Network Repository, as packaged by Tsioutsiouliklis "
        "et al.",
        ("twitter.zip",),
    ),
    "slashdot": Dataset(
        "Slashdot",
        "slashdot",
        948_464,
        f"{_SNAP}; the paper's partition, from the FairRARI repository.",
        ("soc-Slashdot0902.txt.gz", "slashdot_partition.txt"),
    ),
    "slashdot-metis": Dataset(
        "Slashdot (our METIS)",
        "slashdot",
        948_464,
        f"{_SNAP}; partitioned here by METIS.",
        ("soc-Slashdot0902.txt.gz",),
        needs_metis=True,
    ),
    "karate": Dataset("Karate", "karate", 156, "Wayne Zachary (1977), as shipped with networkx."),
    "synthetic-metis": Dataset(
        "Synthetic (METIS)",
        "synthetic_graph",
        3_000,
        "Synthetic: a seeded random graph, partitioned by METIS.",
        needs_metis=True,
    ),
    "synthetic-mind": Dataset(
        "Synthetic (MIND format)",
        "mind",
        840,
        "Synthetic: a seeded random log in MIND's format, with none of MIND's data.",
        generator="synthetic_log",
        settings="mind",
    ),
}
