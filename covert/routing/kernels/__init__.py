"""Compiled inner loops. They check nothing: call them through :mod:`covert.routing`."""
