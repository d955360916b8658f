"""One module a rule, each with `run(task, **settings)`."""
