# What `make run` solves. Only `instance` is required; docs/config.md lists every key.
instance: examples/shop.fjs
seed: 0
stop:
  seconds: 20
llm:
  model: null  # without a model, the offline GP team writes the operators
