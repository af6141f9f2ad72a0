"""Predictors of next arrivals. `catalogue.py` names them all."""
