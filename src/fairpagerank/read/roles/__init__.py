"""The one place that decides what each column of a table is for.

There are two kinds of evidence: the words of the header (words.py), and the cells of the first rows
(evidence.py), above all which of them the groups name. An option always wins. Without one, the
usual reading holds unless the evidence is against it: columns named source and target, or else the
first two. Clear evidence picks other columns. Weak or conflicting evidence is an error that shows
the first rows and the options for the likely reading.

ends.py finds the two ends of an edge, edges.py the other roles in a table of edges, and nodes.py
those in a table with one node a row.
"""
