"""A whole study: the loop from runs to models and back, its folder, and its runner.

`study` is the front. It keeps `records` of the runs in a `folder`. `results` reads what is told,
`matching` finds the runs that it belongs to, and `merging` enters it. `surrogates` fits and keeps
the models, `choice` picks the next runs, and `status` says where the study stands. `runner` gives
runs to the `simulators`.
"""
