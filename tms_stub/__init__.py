"""A traffic management system (TMS): it owns the timetable, takes the dispatcher's orders and sets the routes.

`schedule` holds one train's calls as orders leave them, and `areas` the temporary areas. `stop_requests` decides about
on-request stops, and `adhesion` finds out where the rail is slippery. `course` cuts a journey into legs, `sequencing`
decides who uses each section first, and `route_setting` carries that out. `management` is the actor.
"""

from tms_stub.management import TrafficManagement

__all__ = ["TrafficManagement"]
