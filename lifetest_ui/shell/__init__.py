"""The frame, the widgets, the session and the intake of tables: all that touches Streamlit."""
