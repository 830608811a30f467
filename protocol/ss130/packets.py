"""The twelve packets of SUBSET-130 v1.0.0, 6.2, in the provisional on-board envelope.

Packets 240 and 241 are our own, and are sent only in a train that is fitted for GoA3 or GoA4.
"""

from protocol import common
from protocol.declare import Bitset, Node, OneOf, Packet, Repeat, Spare, Text, When, among, this
from protocol.envelope import NID_PACKET, enveloped
from protocol.ss130 import variables as v
from protocol.ss130.codes import SUPERVISED_MODES, PacketNumber


def _packet(number: PacketNumber, title: str, *user_data: Node) -> Packet:
    from_ato = number < PacketNumber.STATIC
    clause = f"6.2.1.{number + 1}" if from_ato else f"6.2.2.{number - 4}"
    return enveloped(
        number,
        title,
        *user_data,
        sender="ATO-OB" if from_ato else "ETCS-OB",
        source=f"SUBSET-130 {clause}",
        evidence="specification; header and CRC provisional",
    )


def _ours(number: PacketNumber, title: str, sender: str, *user_data: Node) -> Packet:
    return enveloped(number, title, *user_data, sender=sender, source="FP6 D3.1 (the idea)", evidence="our own")


_CAPTION = Text(v.L_CAPTION, v.X_CAPTION)
_VALUE = Text(v.L_VALUE, v.X_VALUE)
_SPEED_STEPS = Repeat("speed_steps", v.N_BRAKE_SAFE_ITER, v.V_CHANGE_BRAKE, v.A_BRAKE_SAFE_CHANGED)

# fmt: off
PACKETS = (
    _packet(PacketNumber.STATUS, "ATO_ETCS_Status", Bitset("ATO_INFO_SET", v.Q_AD_MODE_REQUEST, Spare(7))),
    _packet(
        PacketNumber.DMI, "ATO_ETCS_DMI",
        Bitset(
            "ATO_DMI_INFO",
            v.M_ATOSTATUS, v.Q_STOPACCURACY, v.Q_DWELLTIME_INFO, v.Q_DOORINFO, v.Q_SKIPSTP, v.Q_COASTING,
            v.Q_WARNINGSOUND, Spare(2),
        ),
        v.T_DWELLTIME, v.V_TAS, v.D_NEXTADVICE, v.T_NEXT_STP_ARRIVAL_TIME,
        Text(v.L_TEXT_STP, v.X_TEXT_STP),
        Repeat("stops", v.N_STPDISTANCE_ITER, v.D_STPDISTANCE),
    ),
    _packet(
        PacketNumber.DATA_ENTRY_NEED, "ATO_ETCS_Data_Entry_Need",
        Bitset("ATO_Data_Entry_Need", v.Q_ATO_DATAENTRY, Spare(7)),
    ),
    _packet(
        PacketNumber.DATA_ENTRY_REQUEST, "ATO_ETCS_Data_Entry_Request",
        Repeat("data", v.N_DER_ITER, v.NID_DATA_ATO, _CAPTION, _VALUE, Repeat("keys", v.N_DKV_ITER, _VALUE)),
    ),
    _packet(
        PacketNumber.DATA_VIEW_VALUES, "ATO_ETCS_Data_View_Values",
        Repeat("data", v.N_DVV_ITER, v.NID_DATA_ATO, _CAPTION, _VALUE),
    ),
    _packet(
        PacketNumber.STATIC, "ETCS_ATO_Static",
        Bitset("ETCS_DATA", v.Q_TRAIN_DATA_VALID, v.Q_OPERATIONAL_DATA_VALID, Spare(6)),
        v.NID_ENGINE, v.NID_ANTENNA, v.D_ANTENNA,
        Repeat("antennas", v.N_ANTENNA_ITER, v.NID_ANTENNA, v.D_ANTENNA),
        When(
            this.Q_TRAIN_DATA_VALID == 1,
            v.L_TRAIN, v.V_MAXTRAIN, v.NC_CDTRAIN, v.NC_TRAIN, v.M_AXLELOADCAT, v.M_NOM_ROT_MASS,
            v.M_BRAKE_PERCENTAGE_ATO, v.M_BRAKE_POSITION_ATO, v.Q_INDEX_GAMMA_CONF,
        ),
        When(this.Q_OPERATIONAL_DATA_VALID == 1, common.NID_OPERATIONAL, common.DRIVER_ID),
    ),
    _packet(
        PacketNumber.DYNAMIC, "ETCS_ATO_Dynamic",
        Bitset("ETCS_ATO_INFO_SET", v.M_ADHESION_DRIVER, v.Q_APPCOND, v.Q_RC, Spare(4)),
        Bitset("POSITION_REPORT_SET", v.Q_DIRSOLR, v.Q_DSOLR, Spare(4)),
        v.N_LOC_REF, v.T_LOC_REF,
        v.N_LOC_REFBALISE, v.NID_ACTIVE_ANTENNA_SOLR, v.NID_REFBALISE, v.T_LOC_REFBALISE,
        v.N_LOC_BALISERUNOVER1, v.NID_ACTIVE_ANTENNA_BRO1, v.NID_BALISERUNOVER1, v.T_LOC_BALISERUNOVER1,
        v.N_LOC_BALISERUNOVER2, v.NID_ACTIVE_ANTENNA_BRO2, v.NID_BALISERUNOVER2, v.T_LOC_BALISERUNOVER2,
        v.L_UNCERTAINTY_OVERREADING, v.L_UNCERTAINTY_UNDERREADING,
        v.M_MODE,
        When(
            among(this.M_MODE, *SUPERVISED_MODES),
            v.N_LOC_EBI,
            v.A_GRADIENT, Repeat("gradients", v.N_GRAD_ITER, v.N_LOC_GRADCHANGE, v.A_GRADIENT_CHANGED),
            v.A_MAXREDADH, Repeat("adhesion", v.N_ADHE_ITER, v.N_LOC_ADHCHANGE, v.A_MAXREDADH_CHANGED),
            v.V_MRSP, Repeat("mrsp", v.N_MRSP_ITER, v.N_LOC_MRSP, v.V_MRSP_CHANGED),
            v.N_LOC_EOALOA, v.V_EOALOA, v.N_LOC_SVL,
            v.T_TRACTION, v.T_TRACTION_SPEED, v.T_BE_REACT, v.T_BEREM, v.T_BEREM_SPEED,
            v.V_PERMITTED, v.V_RELEASE_ATO, v.N_LOC_RSM,
        ),
        v.V_EST, v.V_DELTA0, v.A_EST,
        Repeat("links", v.N_LINK_ITER, v.N_LOC_LINKNBG, v.NID_LINKNBG),
    ),
    _packet(
        PacketNumber.DRIVER_INPUTS, "ETCS_ATO_Driver_Inputs",
        v.N_ATOENGAGE_SELECTION, v.N_SKIPSTPREQ_SELECTION, v.N_SKIPSTPREV_SELECTION,
    ),
    _packet(
        PacketNumber.DATA_ENTRY_VALUES, "ETCS_ATO_Data_Entry_Values",
        Repeat("data", v.N_DEV_ITER, v.NID_DATA_ATO, _VALUE),
    ),
    _packet(
        PacketNumber.DATA_ENTRY_FLAG, "ETCS_ATO_Data_Entry_Flag",
        Bitset("ATO_DATA_ENTRY_FLAG", v.M_ATO_DATAENTRYFLAG, Spare(7)),
    ),
    _packet(PacketNumber.DATA_VIEW_VALUES_REQUEST, "ETCS_ATO_Data_View_Values_Request"),
    _packet(
        PacketNumber.BRAKE_DECELERATIONS, "ETCS_ATO_BRAKE_DECELERATIONS",
        v.N_LOC_REF, v.T_LOC_REF, v.A_BRAKE_SAFE, _SPEED_STEPS,
        Repeat("model_changes", v.N_SEBDM_ITER, v.N_LOC_SEBDM_CHANGE, v.A_BRAKE_SAFE_CHANGED, _SPEED_STEPS),
    ),
    _ours(PacketNumber.LOOKOUT, "Lookout", "ATO-OB", Bitset("LOOKOUT_SET", v.Q_LOOKOUT, v.Q_ENGAGE, Spare(6))),
    _ours(PacketNumber.ON_SIGHT, "On sight", "ETCS-OB", v.D_ON_SIGHT),
)
# fmt: on


def layout(kind: str, version: str | None, profile: str | None) -> OneOf:
    """The declaration of kind `ss130`."""
    return OneOf(NID_PACKET, PACKETS, refusal="is no packet of SUBSET-130")
