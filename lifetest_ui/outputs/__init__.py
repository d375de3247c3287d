"""The forms that an answer takes away from a page: slide, report, text, JSON and notebook."""
