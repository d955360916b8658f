"""Users' lists by a dense inverse, which shares no code with the package, and a log to rank."""

import numpy as np
import pandas as pd


def dense_lists(matrix, is_edge, is_item, users, size, damping=0.85):
    """Items and scores, each (users, size), and all scores. An empty place has the item −1."""
    visits = np.linalg.inv(np.eye(len(matrix)) - damping * matrix)[users]
    everything = visits / visits.sum(axis=1, keepdims=True)
    is_allowed = is_item & ~is_edge[users] & (np.arange(len(matrix)) != np.c_[users])
    scores = np.where(is_allowed & (everything > 1e-14), everything, 0)
    items = np.argsort(-scores.round(12), axis=1, stable=True)[:, :size]
    scores = np.take_along_axis(scores, items, 1)
    return np.where(scores > 0, items, -1), scores, everything


def parts_of(items, memberships):
    """`memberships` is (nodes, groups), and a grouped node's row sums to 1."""
    places = memberships[items[items >= 0]].sum(axis=0)
    return places / places.sum()


def log_of(seed, users=120, items=200, rows=1800):
    """Likes, and three groups of items that grow less popular."""
    random = np.random.default_rng(seed)
    kind = random.integers(0, 3, items)
    popularity = random.lognormal(0, 0.8, items) / (1 + kind)
    item = random.choice(items, rows, p=popularity / popularity.sum())
    likes = pd.DataFrame({"user": random.integers(0, users, rows), "item": item}).drop_duplicates()
    return likes, pd.Series(np.array(["a", "b", "c"])[kind])[np.unique(item)]
