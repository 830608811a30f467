"""The extension's packets reach nobody who has not agreed to them."""

import pytest

from protocol import PacketError, codec
from protocol.ss126.extensions import SessionCodec, as_version

HEADER = {"NID_OPERATIONAL": 0x12FFFFFF, "NID_ENGINE": 7, "T_Timestamp_Date": 1, "T_Timestamp_Seconds": 1}
ORDER = {**HEADER, "N_Packet_Counter": 1, "NID_PACKET_ATO": 243, "N_Halt": 3}


def session(profile, *extensions):
    answer = {"NID_C": 1, "NID_ATOTS": 1, "T_Timeout_ATOTS_Response": 10, "T_Reporting_Time": 5}
    packets = SessionCodec(profile)
    packets.encode({**ORDER, **answer, "NID_PACKET_ATO": 1, "M_ATO_Version": as_version(extensions)})
    return packets


@pytest.mark.parametrize("profile", ["b1", "ktcs"])
def test_packets_of_the_extension_pass_only_where_it_is_agreed(profile):
    agreed = session(profile, "driverless")
    data = agreed.encode(ORDER)
    assert agreed.decode(data) == ORDER
    for other in (codec("ss126", profile=profile), session(profile), session(profile, "on-request-stops")):
        with pytest.raises(PacketError):
            other.decode(data)
        with pytest.raises(PacketError):
            other.encode(ORDER)
