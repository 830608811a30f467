"""Remote driving, our own extension: a gateway on the train, a desk in the control centre, and a scripted operator."""

from remote_driving.desk import ControlDesk
from remote_driving.gateway import Gateway
from remote_driving.scripted import ScriptedOperator

__all__ = ["ControlDesk", "Gateway", "ScriptedOperator"]
