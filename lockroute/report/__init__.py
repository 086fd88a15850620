"""Results for people: reports, manifests, GeoJSON and plots. Reached through methods of `Result`.

A problem describes its results in a `View`. All else here serves every problem.
"""
