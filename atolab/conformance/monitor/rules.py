"""The rules that the monitor holds traffic to, by their clauses of SUBSET-125 1.1.0."""

from enum import Enum


class Rule(Enum):
    """A clause, what it asks, and whether a breach might be the work of a loss or a duplication in transit."""

    # Either end of any ATO interface
    DECODES = "10.1.7.2 a, d", "A packet has a known number and no spare value"
    DIRECTION = "10.1.1.3, 10.1.1.4", "Each end sends only its own kinds of packet"
    TIMESTAMP = "10.1.7.2 b", "A timestamp is not older than the last of that packet number", True
    COUNTER = "10.1.7.2 c", "The counter differs from the last of that packet number", True
    IDENTITY = "10.1.7.2 e, f", "The ATO-TS addresses the train by its running number and ETCS identity"
    REFERENCE = "10.1.7.1, 10.1.7.3", "An acknowledgement repeats the time and counter of a valid packet", True
    UTC = "7.6.1.1", "Timestamps are UTC, to within a second"

    # Sessions
    HANDSHAKE_ANSWERED = "10.1.3.3", "The ATO-TS acknowledges or rejects a handshake", True
    HANDSHAKE_PAUSE = "10.1.3.4", "An unanswered handshake is repeated after 30 s at the earliest"
    SESSION_FIRST = "10.1.3.5", "The train asks and reports only once its handshake is acknowledged"
    COMMON_VERSION = "10.1.3.7", "The acknowledged major version is one that the train has offered"
    INCOMPATIBLE_IS_FINAL = "10.1.3.12", "After a rejection of its version, the train stops calling", True
    HANDOVER_ACCEPTED = "10.1.4.4", "A handover is rejected for no reason but the version"
    TIMEOUT_ENDS_SESSION = "10.1.5.1", "The train gives a session up when an answer is overdue"
    ONE_REPORT_AT_A_TIME = "10.1.5.4", "A status report waits for the acknowledgement of the last"
    TERMINATES_ON_REQUEST = "10.1.6.1 b", "The train terminates a session when asked to", True
    JOURNEY_ANSWERED = "10.1.7.7", "The ATO-TS answers a journey profile request within its time-out", True
    JOURNEY_HAS_POINT = "10.1.7.9", "A valid journey profile reaches a timing point"
    SEGMENT_ONCE = "10.1.7.12", "A journey profile lists no segment twice"
    SEGMENTS_EXIST = "10.1.7.15", "The ATO-TS has a profile of each segment that it lists"
    WAITS_WHEN_UNAVAILABLE = "10.1.7.19 b", "After 'unavailable', the train does not ask until an update", True
    UPDATE_ACKNOWLEDGED = "10.1.7.19 d, e", "The train acknowledges an update or an overwrite", True
    NO_REQUEST_AFTER_END = "10.1.7.20", "A train that holds the end of its journey asks for no more", True
    SEGMENTS_ANSWERED = "10.1.7.23", "The ATO-TS answers a segment profile request within its time-out", True
    REPORT_ACKNOWLEDGED = "10.1.7.26 e", "The ATO-TS acknowledges a status report within its time-out", True

    # On board
    ONBOARD_DECODES = "10.2.3.2 a, c to e", "An on-board packet has a known number, no spare value, and a right CRC"
    ONBOARD_TIMESTAMP = "10.2.3.2 b", "An on-board timestamp is not older than the last of that packet number"
    FAILS_WITHOUT_ETCS = "10.2.2.10", "The ATO goes to FA when ETCS falls silent"
    NEEDS_ETCS_CONDITIONS = "9.1.1.1 a", "The ATO is not in AV or RE without the conditions of ETCS"
    NEEDS_CLOSED_DOORS = "9.1.2.1 e", "The ATO is not in RE while doors are open"
    RECOVERS_IN_TIME = "9.8.1.3", "The ATO returns from DE to EG by itself only within 5 s"
    BRAKES_WHEN_DISENGAGING = "9.8.1.4", "After 5 s in DE the ATO brakes"
    NEEDS_POWER_CYCLE = "9.10.8", "Only a power cycle leads to CO, or out of FA"
    ENGAGED_BY_DRIVER = "9.10.9 [5]", "The ATO engages only after the driver has selected it"
    YIELDS_TO_LEVER = "9.10.9 [7], [8]", "The ATO leaves RE, EG and DE when the driver brakes"
    DRIVES_ONLY_IN_AD = "9.10.9 [10]", "The ATO is in EG or DE only while ETCS is in AD"
    TRACTION_ONLY_ENGAGED = "9.11.1.1, 9.8.1.2", "The ATO asks for traction only in EG"
    REQUESTS_AD = "9.12.1.1 a", "In RE, EG and DE the ATO requests the mode AD"
    REQUESTS_AD_AFRESH = "9.12.1.2", "The ATO begins to request AD only while ETCS is in another mode"

    __hash__ = object.__hash__  # that of Enum is written in Python, and rules are counted for every packet

    def __init__(self, clause: str, says: str, transit_could_explain: bool = False) -> None:
        self.clause = clause
        self.says = says
        self.transit_could_explain = transit_could_explain
