"""The report of a study: one HTML file that needs no network.

`findings` puts the models into words and `figures` into pictures. `profiler` gives the data that
profiler.js and predict.js work on, and `page` fills page.html with it all.
"""
