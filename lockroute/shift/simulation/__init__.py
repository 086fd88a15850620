"""Shift after shift on one network, as in section 6 of Orenstein, Raviv and Sadan (2019)."""
