"""A traffic management system: the timetable, routes and the dispatcher's orders."""
