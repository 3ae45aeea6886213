"""What the chapters call, and the machinery that turns them into a site, a PDF or a course.

Chapters use three helpers, which need only IPython, so they also work in a student's copy.
"""

from covert.book.helpers import check, glue, setup

__all__ = ["check", "glue", "setup"]
