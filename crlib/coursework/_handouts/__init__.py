"""The book's pages in plain Markdown, which any notebook viewer can show."""

from crlib.coursework._handouts._book import Handouts

__all__ = ["Handouts"]
