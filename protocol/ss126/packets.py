"""The twelve packets of SUBSET-126, in two profiles.

`ktcs` matches one Korean implementation bit for bit. `b1` is our provisional reading of Baseline 1: it differs at
the places marked D1 to D7, where that implementation probably departs from the standard.

One value serves both profiles: write what `b1` needs. Where `ktcs` sends a field that has no meaning in the case at
hand, it sends 0 unless the value has the key, and each profile ignores keys that it does not send.

Each has an `-extended` twin, in which our own extensions take some of the spare bits. With those at 0 it is the same,
but for four packets of our own.
"""

from protocol.common import DRIVER_ID, HaltCause
from protocol.declare import (
    Condition,
    Constant,
    Length,
    Node,
    OneOf,
    Packet,
    Record,
    Repeat,
    Text,
    Value,
    Variable,
    When,
    among,
    this,
)
from protocol.ss126 import variables as v
from protocol.ss126.codes import (
    DRIVERLESS_PACKETS,
    EXTENDED,
    SENT_BY_TRAIN,
    ConstraintType,
    ContactDirection,
    EntryKind,
    JourneyStatus,
    PacketNumber,
    PassStopDepart,
    PointInformation,
    Range,
    RejectReason,
    SegmentStatus,
    StopSkipPass,
    Voltage,
)

_HAS_START = among(this.Q_Range, Range.STARTS, Range.STARTS_AND_ENDS)
_HAS_END = among(this.Q_Range, Range.ENDS, Range.STARTS_AND_ENDS)
_EVIDENCE = {"b1": "provisional: one implementation, corrected by inference", "ktcs": "one implementation"}
_EXTENDED_PACKETS = (PacketNumber.JOURNEY_PROFILE, PacketNumber.STATUS_REPORT)
_EXTENDED_INFORMATION = (v.Q_On_Request, v.Q_TP_Information.but(bits=1))
_EXTENDED_INDICATORS = (
    Constant(v.STILL_SPARE, 0),
    v.Q_Measured_Adhesion,
    v.Q_Stop_Request,
    v.Q_STR_Indicators.but(bits=8),
)


def _meaningful(ktcs: bool, condition: Condition, *variables: Variable) -> When:
    """Variables that mean something only under a condition. `ktcs` sends them regardless."""
    return When(condition, *variables, otherwise=[variable.but(default=0) for variable in variables if ktcs])


def _areas(name: str, *members: Node) -> Repeat:
    ends = (When(_HAS_START, v.D_Start_Location), When(_HAS_END, v.D_End_Location))
    return Repeat(name, v.N_ITER, v.Q_Range, *members, *ends)


def _profile(changes: str, *members: Node) -> tuple[Node, ...]:
    """What holds at the start of a segment, then each change of it."""
    return (*members, Repeat(changes, v.N_ITER, v.D_Location, *members))


# fmt: off
def _journey_profile(ktcs: bool, extended: bool) -> tuple[Node, ...]:
    timing_points = Repeat(
        "timing_points", v.N_ITER,
        v.NID_TP, v.T_Latest_Arrival_Date, v.T_Latest_Arrival_Seconds, v.T_Arrival_Window,
        v.Q_TP_Alignment, v.Q_Stop_Skip_Pass,
        *(_EXTENDED_INFORMATION if extended else [v.Q_TP_Information]), v.Q_Day_Light_Saving,
        When(
            this.Q_Stop_Skip_Pass == StopSkipPass.STOP,
            v.Q_Opening_Door_Side, v.Q_Centralised_Opening, v.Q_Relaxed_Coupler,
            When(
                this.Q_TP_Information != PointInformation.END_OF_JOURNEY,
                v.Q_Train_Hold,
                _meaningful(  # D4
                    ktcs, this.Q_Train_Hold == 0,
                    v.T_Departure_Date, v.T_Departure_Seconds, v.T_Minimum_Dwell_Time, v.Q_Automatic_Closing,
                ),
            ),
        ),
    )
    constraints = Repeat(
        "constraints", v.N_ITER,
        v.Q_TC_Type, v.Q_Range,
        _meaningful(ktcs, _HAS_START, v.D_TC_Start_Location),  # D5
        _meaningful(ktcs, _HAS_END, v.D_TC_End_Location),
        When(this.Q_TC_Type == ConstraintType.SPEED_RESTRICTION, v.Q_FRONT, v.V_Speed_Level),
        When(this.Q_TC_Type == ConstraintType.LOW_ADHESION, v.Q_Adhesion_Category),
        When(this.Q_TC_Type == ConstraintType.CURRENT_LIMIT, v.M_CURRENT),
    )
    return (
        v.Q_JP_Status,
        When(
            among(this.Q_JP_Status, JourneyStatus.VALID, JourneyStatus.UPDATE, JourneyStatus.OVERWRITE),
            Repeat("segments", v.N_ITER_SP, v.NID_C, v.NID_SP, v.M_SP_Version, v.Q_SP_DIR, timing_points, constraints),
        ),
    )


# The implementation behind `ktcs` leaves out V_DIFF for Q_DIFF 0. That is taken as its bug and not followed.
_CATEGORY_SPEEDS = Repeat(
    "category_speeds", v.N_ITER, v.Q_DIFF, When(this.Q_DIFF == 0, v.NC_CDDIFF, otherwise=[v.NC_DIFF]), v.V_DIFF
)

VALID_SEGMENT = (
    v.M_SP_Version, v.L_SP, v.D_EoA_Offset, v.Q_UTC_Offset, v.M_SP_Altitude, v.Q_ATOTS_Contact_Info_Dir,
    When(
        this.Q_ATOTS_Contact_Info_Dir != ContactDirection.NONE,
        "contact" / Record(v.NID_C, v.NID_ATOTS),
        "contact_segment" / Record(v.NID_C, v.NID_SP),
    ),
    *_profile("speed_changes", v.V_STATIC, v.Q_FRONT, _CATEGORY_SPEEDS),
    *_profile("gradient_changes", v.G_New_Gradient, v.Q_GDIR),
    *_profile("curve_changes", v.Q_Radius_Category),
    *_profile("voltage_changes", v.M_VOLTAGE, When(this.M_VOLTAGE != Voltage.NOT_ELECTRIFIED, v.NID_CTRACTION)),
    *_profile("current_changes", v.M_CURRENT),
    Repeat(
        "balise_groups", v.N_ITER,
        v.Q_NEWNID_C, When(this.Q_NEWNID_C == 1, v.NID_C), v.NID_BG,
        Repeat("balises", v.N_ITER_BG, v.N_PIG, v.D_Location),
    ),
    Repeat(
        "timing_points", v.N_ITER,
        v.NID_TP, v.D_Location, v.Q_Stop_Location_Tolerance, v.Q_STP_Reached, Text(v.L_TEXT, v.X_TEXT),
    ),
    _areas("platforms"),
    _areas("tunnels", v.Q_Tunnel_Category),
    _areas("axle_load_limits", v.M_AXLELOADCAT, v.V_New_Speed_Level, v.Q_FRONT),
    Repeat("unprotected_crossings", v.N_ITER, v.D_UnprotectedLx_Stop_Nominal, v.D_UnprotectedLx_Stop_Reverse),
    _areas("braking_distance_areas", v.D_Permitted_Braking_Distance, v.Q_PBD_SBEB, v.G_PBD, v.Q_GDIR_PBD),
    _areas("no_regenerative_brake"),
    _areas("no_eddy_current_service_brake"),
    _areas("no_eddy_current_emergency_brake"),
    _areas("no_magnetic_shoe_brake"),
    _areas("no_dynamic_brake"),
    _areas("dynamic_brake_limits", v.M_Dynamic_Brake_Force_Limit),
)


def _bodies(ktcs: bool, extended: bool) -> dict[PacketNumber, tuple[Node, ...]]:
    return {
        PacketNumber.HANDSHAKE_REQUEST: (
            Repeat("versions", v.N_ITER, v.M_ATO_Version),
            *(() if ktcs else (v.Q_Handover,)),  # D2
        ),
        PacketNumber.HANDSHAKE_ACKNOWLEDGEMENT: (
            v.NID_C, v.NID_ATOTS, v.M_ATO_Version, v.T_Timeout_ATOTS_Response, v.T_Reporting_Time,
        ),
        PacketNumber.HANDSHAKE_REJECT: (
            v.Q_Reject_Reason,
            _meaningful(  # D3
                ktcs, this.Q_Reject_Reason == RejectReason.ANOTHER_TRACKSIDE_IN_CHARGE, v.NID_C, v.NID_ATOTS
            ),
        ),
        PacketNumber.JOURNEY_PROFILE_REQUEST: (v.NID_C, v.NID_SP),
        PacketNumber.JOURNEY_PROFILE: _journey_profile(ktcs, extended),
        PacketNumber.JOURNEY_PROFILE_ACKNOWLEDGEMENT: (
            v.T_JP_Reference_Timestamp_Date, v.T_JP_Reference_Timestamp_Seconds, v.N_JP_Reference_Packet_Counter,
        ),
        PacketNumber.SEGMENT_PROFILE_REQUEST: (Repeat("segments", v.N_ITER, v.NID_C, v.NID_SP),),
        PacketNumber.SEGMENT_PROFILE: (
            Repeat(
                "segments", v.N_ITER,
                v.NID_C, v.NID_SP, v.Q_SP_Status, When(this.Q_SP_Status == SegmentStatus.VALID, *VALID_SEGMENT),
            ),
        ),
        PacketNumber.STATUS_REPORT: (
            v.M_ATO_State, *(_EXTENDED_INDICATORS if extended else [v.Q_STR_Indicators]), v.V_TRAIN_ATO,
            v.L_TRAIN.but(bits=16 if ktcs else 12),  # D6
            DRIVER_ID,
            "position" / Record(v.NID_C, v.NID_SP, v.D_Sending_Position),
            "last_point" / Record(
                v.NID_C, v.NID_TP, v.Q_Pass_Stop_Depart,
                When(this.Q_Pass_Stop_Depart == PassStopDepart.STOPPED, v.Q_Accurate_Stopping),
            ),
            Repeat("estimates", v.N_ITER, v.NID_C, v.NID_TP, v.T_Arrival_Date, v.T_Arrival_Seconds),
        ),
        PacketNumber.STATUS_REPORT_ACKNOWLEDGEMENT: (
            v.T_STR_Reference_Timestamp_Date, v.T_STR_Reference_Timestamp_Seconds, v.N_STR_Reference_Packet_Counter,
        ),
        PacketNumber.SESSION_TERMINATION_REQUEST: (),
        PacketNumber.SESSION_TERMINATION: (v.Q_Termination_Reason.but(bits=3 if ktcs else 4),),  # D7
    }


_DRIVERLESS_BODIES: dict[PacketNumber, tuple[Node, ...]] = {
    PacketNumber.REPOSITORY_REQUEST: (Repeat("segments", v.N_ITER, v.NID_C, v.NID_SP, v.N_First_Entry),),
    PacketNumber.REPOSITORY: (
        v.NID_C, v.NID_SP, v.N_Entries, v.N_First_Entry,
        _areas(
            "entries", v.Q_Entry,
            When(
                this.Q_Entry == EntryKind.GRADE, v.M_GoA,
                otherwise=[v.Q_Place_Side, v.D_Place_Offset, v.Q_On_Sight, v.V_Place],
            ),
        ),
    ),
    PacketNumber.AUTOMATION_REPORT: (
        v.M_GoA, v.M_Halt,
        When(
            this.M_Halt != HaltCause.NONE,
            v.M_Halt_Object, v.Q_Waiting, v.N_Halt, "position" / Record(v.NID_C, v.NID_SP, v.D_Sending_Position),
        ),
    ),
    PacketNumber.CONTINUE_ORDER: (v.N_Halt,),
}
# fmt: on


def layout(kind: str, version: str | None, profile: str) -> OneOf:
    """The declaration of kind `ss126`."""
    base = profile.removesuffix(EXTENDED)
    ktcs, extended = base == "ktcs", base != profile

    def packet(number: PacketNumber, body: tuple[Node, ...]) -> Packet:
        title = number.name.replace("_", " ").title()
        header = (
            v.NID_PACKET_ATO.but(special={number.value: title}),
            *([Length(v.L_PACKET_ATO)] if ktcs else []),  # D1
            *(v.NID_OPERATIONAL, v.NID_ENGINE, v.T_Timestamp_Date, v.T_Timestamp_Seconds, v.N_Packet_Counter),
        )
        sender = "ATO-OB" if number in SENT_BY_TRAIN else "ATO-TS"
        evidence = f"our own bits in {base}" if extended and number in _EXTENDED_PACKETS else _EVIDENCE[base]
        source = "SUBSET-126"
        if number in DRIVERLESS_PACKETS:
            source, evidence = "FP6 D3.1 (the idea)", "our own"
        return Packet(number, title, *header, *body, sender=sender, source=source, evidence=evidence)

    bodies = _bodies(ktcs, extended) | (_DRIVERLESS_BODIES if extended else {})
    packets = [packet(number, body) for number, body in bodies.items()]
    return OneOf(v.NID_PACKET_ATO, packets, refusal="is no packet of SUBSET-126")


def empty_segment_lists() -> Value:
    """Every list of a valid segment profile, empty: ``{**empty_segment_lists(), "NID_SP": 1, ...}``."""
    return {member.name: [] for member in VALID_SEGMENT if isinstance(member, Repeat)}
