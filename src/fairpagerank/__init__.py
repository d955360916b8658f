"""Reweight edges, as little as possible, until PageRank gives each group its share."""
