"""Reads and writes what users store. Ids, units and spelling are dealt with here."""
