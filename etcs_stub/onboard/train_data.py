"""The train data (3.18.3) in the terms of the ETCS language."""

import math

from protocol import Value
from protocol.common import AXLE_LOAD_CATEGORIES, CANT_DEFICIENCIES_MM
from protocol.etcs import TrainPacket, from_si, to_si
from rail_model.brake_data import BrakePosition
from rail_model.braking import brake_model
from rail_model.train import Train

_CATEGORIES = (BrakePosition.FREIGHT_P, BrakePosition.FREIGHT_G, BrakePosition.PASSENGER_P)
"""In the order of NC_DIFF and of the bits of NC_TRAIN."""
_CANT_DEFICIENCY, _REPLACES_IT = 0, 1  # Q_DIFF
_AXLES_UNKNOWN = 1023


class TrainData:
    def __init__(self, train: Train) -> None:
        """Raises `ValueError` for a lambda train outside the limits of the conversion model."""
        self.sheet = train
        self.brakes = train.etcs_brakes
        self.antenna = train.antenna
        self._axles = train.axles.engine if train.axles else _AXLES_UNKNOWN
        self._category = _CATEGORIES.index(self.brakes.position)
        self.variables: Value = {
            "NC_CDTRAIN": CANT_DEFICIENCIES_MM.index(train.cant_deficiency),
            "NC_TRAIN": 1 << self._category,
            "L_TRAIN": from_si("L_TRAIN", train.length, rounding=math.ceil),
            "V_MAXTRAIN": from_si("V_MAXTRAIN", train.max_speed, rounding=math.floor),
            "M_AXLELOADCAT": AXLE_LOAD_CATEGORIES.index(train.axle_load_category),
        }
        """What both the RBC and the ATO are told."""
        self.length = to_si("L_TRAIN", self.variables["L_TRAIN"])
        self.max_speed = min(to_si("V_MAXTRAIN", self.variables["V_MAXTRAIN"]), train.max_speed)
        brake_model(self.brakes, self.length, self.max_speed)

    def packet(self) -> Value:
        """Packet 11. What a train file does not state is sent as unknown or not fitted."""
        return {
            "NID_PACKET": TrainPacket.TRAIN_DATA,
            **self.variables,
            "M_LOADINGGAUGE": 0,
            "M_AIRTIGHT": 0,
            "N_AXLE": self._axles,
            "traction_systems": [],
            "national_systems": [],
        }

    def static_speed(self, element: Value) -> float:
        """The speed that an element of packet 27 gives this train (3.11.3.2.3, 3.11.3.2.6)."""
        by_cant, own = {-1: element["V_STATIC"]}, []
        for category in element["categories"]:
            if category["Q_DIFF"] != _CANT_DEFICIENCY:
                own += [category] if category["NC_DIFF"] == self._category else []
            elif category["NC_CDDIFF"] <= self.variables["NC_CDTRAIN"]:
                by_cant[category["NC_CDDIFF"]] = category["V_DIFF"]
        speeds = [category["V_DIFF"] for category in own]
        if not any(category["Q_DIFF"] == _REPLACES_IT for category in own):
            speeds.append(by_cant[max(by_cant)])
        return to_si("V_STATIC", min(speeds))
