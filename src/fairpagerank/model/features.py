"""What a problem may have beyond the paper's. The table of methods says which each one takes."""

from enum import StrEnum


class Feature(StrEnum):
    """The values are the words of a method's refusal."""

    BOUNDS = "bounds or frozen nodes"
    LAYERS = "further layers of groups"
    NODE_TARGETS = "node targets"
    RANGES = "floors or caps"
    MAX_SCORE = "maximum score"
    FREE_NODES = "nodes without a group"
    OVERLAP = "nodes in several groups"
    PLACES = "goal on the top places"
    LISTS = "goal on the users' lists"
