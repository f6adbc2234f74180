instance: shop.csv
out: run
stop: {generations: 20}
search: {local_search: tabu, population: 48, moves: 20, threads: 1}
operators: {initial: [every_feature.py, brittle.py], epsilon: 10, swap: blocking}
llm:
  model: scripted
  api_key_env: RELEASE_1_KEY
  price: {input: 0.4, output: 1.6}
  max_calls: 6
roles:
  analyst: {enabled: false}
  task_mutator: {class: "roles:Coach"}
  reporter: {prompt: every_variable.md, after: [task_mutator]}
  evolver: {class: "roles:Author", after: [reporter]}
