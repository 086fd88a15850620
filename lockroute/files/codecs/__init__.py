"""A module for each problem, that turns the fields of JSON documents into objects and back.

Each has `write_instance`, `read_plan` and `write_plan`. An instance is read by its own class.
"""
