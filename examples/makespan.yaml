# A small shop with no due dates, where the tabu engine does most of the work.
instance: shop.fjs
objective: auto
seed: 0
stop:
  seconds: 20
