"""What the pages share: the frame, the session, widgets, views, figures and the report."""
