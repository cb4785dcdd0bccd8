"""A store whose standing inputs are kept in SQLite."""
