$schema: https://json-schema.org/draft/2020-12/schema
description: >-
  The pipeline's config. config.yaml explains each key. pipeline/config.py adds the keys that are also
  flags, from their one definition: how to read a dataset, its goal, and the stopping rules.
type: object
additionalProperties: false
required: [studies]

$defs:
  count: &count {type: integer, minimum: 1}
  positive: &positive {type: number, exclusiveMinimum: 0}
  amount: &amount {type: number, minimum: 0}
  share: &share {type: number, minimum: 0, maximum: 1}
  text: &text {type: string, minLength: 1}
  flag: &flag {type: boolean}
  seed: &seed {type: integer, minimum: 0, maximum: 2147483647}
  names: &names {type: array, items: *text, uniqueItems: true}
  pair: &pair {type: [array, "null"], items: *amount, minItems: 2, maxItems: 2}
  bounds: &bounds {type: array, items: *pair, minItems: 1, uniqueItems: true, default: [null]}
  limits: &limits {type: [number, array], minimum: 0, maximum: 1, minItems: 2, maxItems: 2, items: {<<: *share, type: [number, "null"]}}
  gradient_descent: &gradient_descent
    type: object
    additionalProperties: false
    properties:
      learning_rates: {type: array, items: *positive, minItems: 1}
      exhaustive: *flag
      t1: *count
      t2: *count
      kappa: *amount
      max_iterations: *count
  no_settings: &no_settings {type: object, additionalProperties: false, properties: {}}
  methods: &methods
    type: object
    additionalProperties: {type: object}
    properties:
      group-boost: {<<: *no_settings, properties: {max_iterations: *count}}
      fairgd: *gradient_descent
      adaptgd: *gradient_descent
      fairwalk: *no_settings
      lfpr-u: *no_settings
      lfpr-n: *no_settings
      crosswalk:
        type: object
        additionalProperties: false
        properties: {walk_length: *count, exponent: *amount}

properties:
  version: {enum: [1, 2]}
  mirror: {<<: *text, default: data/mirror}
  damping: {<<: *positive, maximum: 0.9999, default: 0.85}
  downloads:
    type: object
    default: {}
    additionalProperties: false
    properties:
      attempts: {<<: *count, default: 3}
      timeout: {<<: *positive, default: 20}
      urls: {type: object, additionalProperties: *names, default: {}}
  mind:
    type: object
    default: {}
    additionalProperties: false
    properties:
      accept_licence: {<<: *flag, default: false}
      zip: {type: [string, "null"], default: null}
      min_occurrences: {<<: *count, default: 50}
      current: {enum: [shown-core, clicked-core, shown, clicked]}
      strongest: {type: [integer, "null"], minimum: 1}
      weighted: *flag
  metis:
    type: object
    default: {}
    additionalProperties: false
    properties:
      parts: {type: integer, minimum: 2, default: 4}
      seed: {<<: *seed, default: 1}
  methods: {<<: *methods, default: {}}
  datasets:
    type: object
    default: {}
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        label: *text
        credit: *text
        methods: *methods
        targets:
          type: array
          minItems: 1
          uniqueItems: true
          items:
            type: [string, object]
            additionalProperties: {<<: *limits, type: [number, array, string, object], additionalProperties: *limits}
        graph: *text
        groups: *text
  studies:
    type: object
    minProperties: 1
    propertyNames: {pattern: "^[A-Za-z][A-Za-z0-9_-]*$"}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [datasets, methods]
      properties:
        datasets: {<<: *names, minItems: 1}
        listed: {<<: *names, default: []}
        methods: {<<: *names, minItems: 1}
        bounds: *bounds
        phi: {type: array, items: *share, uniqueItems: true, default: []}
        top: {anyOf: [*count, {type: array, items: *count, minItems: 1}]}
        drawings:
          type: object
          additionalProperties: false
          required: [dataset, phi]
          properties: {dataset: *text, phi: *share, methods: {<<: *names, minItems: 1}, bounds: *bounds}
