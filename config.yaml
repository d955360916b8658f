# The pipeline's settings. Edit this file, or override parts of it with --configfile FILE.
version: 2

mirror: data/mirror  # looked in before any download; MIRROR=DIR overrides it
damping: 0.85        # 1 − γ

# A study runs each method on each dataset for each φ, the first group's target share,
# and writes results/STUDY/.
studies:
  demo:  # the first study is the default; this one needs no network
    datasets: [karate, synthetic-metis, synthetic-mind]
    methods: &all
      [fairwalk, crosswalk, lfpr-u, lfpr-n, fairgd, adaptgd, least-change, least-change-adapted, boost, group-boost]
    phi: [0.1, 0.4, 0.7]
    top: 10  # also count each group's places among this many highest nodes
    drawings: {dataset: karate, phi: 0.1, methods: [fairwalk, fairgd, least-change]}

  paper:
    datasets: [books, blogs, mind, twitter, slashdot]  # add slashdot-metis to sweep our partition
    listed: [slashdot-metis, karate]                   # in the dataset table only
    methods: *all
    # (δ, ε) for the methods that take bounds; null is unrestricted.
    bounds: [null, [0.1, 0.1], [0.5, 0.1]]
    # The frontiers are for the first bounds and the first φ.
    phi: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
    top: 100
    drawings:
      dataset: karate
      phi: 0.1
      methods: [fairgd, adaptgd, least-change, fairwalk, crosswalk, lfpr-u, lfpr-n]
      bounds: [null, [0.1, 0.05], [0.1, 0.1]]

  example:  # a study of your own files looks like this
    datasets: [example]
    methods: [least-change, boost, fairgd]

datasets:
  # Your own graph. The keys are the command line's input flags, with _ for -.
  example:
    label: Synthetic example
    graph: data/example/edges.csv
    groups: data/example/groups.csv
    group_column: team
    # These take the place of φ. A pair is a floor and a cap. `at_least` and `max_score` go here too.
    targets: [proportional, equal, {design: 0.3}, "design>=0.3", {sales: [null, 0.2]}]
  # Any dataset can have its own settings for a method. These keep the paper study short.
  slashdot: &large
    methods:
      fairgd: {max_iterations: 100, t1: 8, t2: 15}
      adaptgd: {max_iterations: 50, t1: 8, t2: 15}
  slashdot-metis: *large

methods:
  # Like boost and least-change-adapted, it takes the command line's stopping rules: tolerance,
  # max_loss, max_change and max_iterations.
  least-change: {}
  fairgd: &gradient_descent
    learning_rates: [1.0e-4, 1.0e-3, 1.0e-2, 0.1, 1, 10, 100, 1000, 10000]
    exhaustive: false     # true runs even the hopeless rates to the end
    t1: 50                # at most this many sweeps for PageRank in a step
    t2: 50                # and for the gradient
    kappa: 1.0e-8         # stop when a step changes the loss by no more than this
    max_iterations: 2000
  adaptgd: *gradient_descent
  crosswalk: {walk_length: 5, exponent: 2}

mind:
  accept_licence: false  # true, once you accept the terms at https://msnews.github.io/
  zip: null              # or the path of your own copy; MIND_ZIP=FILE overrides it
  min_occurrences: 50
  # The paper does not state these three. `make mind-readings` compares their sensible values.
  # A history article links to those shown, or to those clicked. With -core, an article stays only
  # if it occurs in both roles, and has all its edges among those that stay.
  current: shown-core    # or clicked-core, shown, clicked
  strongest: 5           # edges that each article keeps; null keeps all
  weighted: false        # true weighs an edge by the number of logs that have it

metis: {parts: 4, seed: 1}

downloads:
  attempts: 3
  timeout: 20  # seconds without an answer
  urls: {}     # by file name, lists that replace the pinned URLs
