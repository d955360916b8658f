"""Links: few new edges, from a set of candidates, with which the shares meet their limits.

**The problem.** Choose a set L of candidates, with at most so many at each source and at each
target, to

    minimise  |L|   subject to  the goal being met,

or, if `max_links` do not suffice, to minimise the distance √loss. That is a combinatorial problem,
and it is solved by local search.

**One link.** The visits x = v + βPᵀx are PageRank up to a factor. A linear reward r · x has the
values z = (I − βP)⁻¹r. A link i → j of weight w moves the part θ = w / (sᵢ + w) of row i to j. That
is a change of rank one, so with N = (I − βP)⁻¹ the reward gains exactly (Sherman–Morrison)

    β xᵢ θ (zⱼ − (Pz)ᵢ) / (1 − βθ (Nⱼᵢ − (PN)ᵢᵢ)).

The numerator is the first-order gain. With r the negative gradient of the distance, one solve for x
and one for z give it for every candidate. The denominator counts the walks that come back to i and
take the link again. It needs column i of N, which is one more solve for each source.

**The search** (`search.py`). A round screens the candidates by their first-order gain, and keeps a
shortlist (`candidates.py`). The few entries of N that the shortlist touches give the shares under
any subset of it, with no further solve (`values.py`, `response.py`). Links are then added greedily,
swapped and dropped (`selection.py`). A round's result is kept only if converged PageRank finds it
better. Long plans are built a batch at a time, which keeps the dense arrays small.

**The ceiling** (`ceiling.py`). With a limit at each source alone, every row chooses its links on
its own, and the highest share a · x / b · x is a Markov decision problem (Fercoq, Akian,
Bouhtou and Gaubert, 2013). For a level c, let r = a − cb. For any z, and any choice of links,

    r · x  ≤  v · z + maxᵢ (rᵢ + β · best mean of z in row i − zᵢ)⁺ / (1 − β).

Policy iteration finds the z and the least c for which the right side is below 0. Then no links give
a share of c, however inexact the solves were.

**What is proven.** The shares are those of converged PageRank with the links. A goal that is met is
no longer met if any one link is left out. No links from the candidates pass a ceiling. That no
smaller set of links meets the goal is *not* proven.

    symbol      variable                shape
    v           problem.restarts        nodes × 1
    x           scores, visits          nodes
    z, Pz       values, means           nodes
    s           strength                nodes
    w           Links.weights           links
    a, b, c     earned, pool, level     nodes, nodes, a number
"""
