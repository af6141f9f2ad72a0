"""Policies that follow other policies, seeing nothing of them but their victims."""
