"""The version that the package is built with, and that written plans record."""

__version__ = "0.1.0"
