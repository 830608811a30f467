"""Packets from track to train (SUBSET-026 7.4.2, and 6.5 for the older versions)."""

from collections.abc import Iterator
from functools import cache, partial

from protocol.declare import Length, Node, OneOf, Opaque, Packet, Record, Repeat, Text, Variable, When, among, this
from protocol.etcs import variables as v
from protocol.etcs.nodes import OneOrMore
from protocol.etcs.versions import as_of

BALISE, LOOP, RBC, RIU = "balise", "loop", "RBC", "RIU"
ANY = (BALISE, LOOP, RBC, RIU)

_HEADER = (v.NID_PACKET, v.Q_DIR, Length(v.L_PACKET))
_BALISE_GROUP = (v.Q_NEWCOUNTRY, When(this.Q_NEWCOUNTRY == 1, v.NID_C), v.NID_BG)
_SECTION_TIMER = (v.Q_SECTIONTIMER, When(this.Q_SECTIONTIMER == 1, v.T_SECTIONTIMER, v.D_SECTIONTIMERSTOPLOC))
_AUTHORITY = (
    v.V_EMA,
    v.T_EMA,
    Repeat("sections", v.N_ITER, v.L_SECTION, *_SECTION_TIMER),
    v.L_ENDSECTION,
    *_SECTION_TIMER,
    v.Q_ENDTIMER,
    When(this.Q_ENDTIMER == 1, v.T_ENDTIMER, v.D_ENDTIMERSTARTLOC),
    v.Q_DANGERPOINT,
    When(this.Q_DANGERPOINT == 1, v.D_DP, v.V_RELEASEDP),
    v.Q_OVERLAP,
    When(this.Q_OVERLAP == 1, v.D_STARTOL, v.T_OL, v.D_OL, v.V_RELEASEOL),
)
TRACTION_SYSTEM = (v.M_VOLTAGE, When(this.M_VOLTAGE != 0, v.NID_CTRACTION))

# fmt: off
_PERMISSIONS = (v.Q_NVGUIPERM, v.Q_NVSBFBPERM, v.Q_NVINHSMICPERM)
_SLIPPERY_RAIL = (v.A_NVMAXREDADH1, v.A_NVMAXREDADH2, v.A_NVMAXREDADH3)
_OVERRIDE_AND_CONTACT = (
    v.V_NVALLOWOVTRP, v.V_NVSUPOVTRP, v.D_NVOVTRP, v.T_NVOVTRP, v.D_NVPOTRP,
    v.M_NVCONTACT, v.T_NVCONTACT, v.M_NVDERUN, v.D_NVSTFF, v.Q_NVDRIVER_ADHES,
)
_CORRECTION_FACTORS = (
    v.M_NVAVADH, v.M_NVEBCL, v.Q_NVKINT,
    When(this.Q_NVKINT == 1,
        OneOrMore("kv_sets", v.N_ITER,
            v.Q_NVKVINTSET,
            When(this.Q_NVKVINTSET == 1, v.A_NVP12, v.A_NVP23),
            OneOrMore("steps", v.N_ITER,
                v.V_NVKVINT, v.M_NVKVINT,
                When(this._.Q_NVKVINTSET == 1, "M_NVKVINT_high" / v.M_NVKVINT),
            ),
        ),
        OneOrMore("kr_steps", v.N_ITER, v.L_NVKRINT, v.M_NVKRINT),
        v.M_NVKTINT,
    ),
)
# fmt: on


def _bare(number: int | None, title: str, clause: str, senders: tuple[str, ...], *members: Node) -> Packet:
    source = f"SUBSET-026 {clause}"
    return Packet(number, title, *members, sender=", ".join(senders), source=source, evidence="specification")


def _packet(number: int | None, title: str, clause: str, senders: tuple[str, ...], *members: Node) -> Packet:
    return _bare(number, title, clause, senders, *_HEADER, *members)


def _resettable(name: str, *members: Node) -> tuple[Node, ...]:
    """A profile, or in its place the order to resume the initial state."""
    profile = OneOrMore(name, v.N_ITER, *members)
    return v.Q_SCALE, v.Q_TRACKINIT, When(this.Q_TRACKINIT == 1, v.D_TRACKINIT, otherwise=[profile])


def _route_suitability(axle_load: Node) -> tuple[Node, ...]:
    return _resettable(
        "changes",
        v.D_SUITABILITY,
        v.Q_SUITABILITY,
        When(this.Q_SUITABILITY == 0, v.M_LINEGAUGE),
        When(this.Q_SUITABILITY == 1, axle_load),
        When(this.Q_SUITABILITY == 2, *TRACTION_SYSTEM),
    )


def _level(level: Variable) -> tuple[Node, ...]:
    return level, When(this[level.name] == 1, v.NID_NTC)


def _text_conditions(version: str) -> tuple[Node, ...]:
    mode_and_level = (as_of(version, v.M_MODETEXTDISPLAY), *_level(as_of(version, v.M_LEVELTEXTDISPLAY)))
    report = When(this.Q_TEXTREPORT == 1, v.NID_TEXTMESSAGE, v.NID_C, v.NID_RBC)
    confirmation = When(this.Q_TEXTCONFIRM != 0, v.Q_CONFTEXTDISPLAY, v.Q_TEXTREPORT, report)
    return (
        v.Q_SCALE,
        v.Q_TEXTCLASS,
        v.Q_TEXTDISPLAY,
        "start" / Record(v.D_TEXTDISPLAY, *mode_and_level),
        "end" / Record(v.L_TEXTDISPLAY, v.T_TEXTDISPLAY, *mode_and_level),
        as_of(version, v.Q_TEXTCONFIRM),
        *([confirmation] if version >= "2.0" else []),
    )


# fmt: off
@cache
def _unchanged() -> tuple[Packet, ...]:
    """The packets that are the same in every version."""
    return (
        _packet(5, "Linking", "7.4.2.2", ANY,
            v.Q_SCALE,
            OneOrMore("links", v.N_ITER, v.D_LINK, *_BALISE_GROUP, v.Q_LINKORIENTATION, v.Q_LINKREACTION, v.Q_LOCACC),
        ),
        _packet(12, "Level 1 movement authority", "7.4.2.3", (BALISE, LOOP, RIU), v.Q_SCALE, v.V_MAIN, *_AUTHORITY),
        _packet(15, "Level 2 movement authority", "7.4.2.4", (RBC,), v.Q_SCALE, *_AUTHORITY),
        _packet(16, "Repositioning", "7.4.2.5", (BALISE,), v.Q_SCALE, v.L_SECTION),
        _packet(21, "Gradient profile", "7.4.2.6", ANY,
            v.Q_SCALE, OneOrMore("gradients", v.N_ITER, v.D_GRADIENT, v.Q_GDIR, v.G_A),
        ),
        _packet(42, "Session management", "7.4.2.10", (BALISE, RBC),
            v.Q_RBC, v.NID_C, v.NID_RBC, v.NID_RADIO, v.Q_SLEEPSESSION,
        ),
        _packet(49, "Balise groups of a shunting area", "7.4.2.12", ANY, Repeat("groups", v.N_ITER, *_BALISE_GROUP)),
        _packet(57, "Movement authority request parameters", "7.4.2.14", (RBC,), v.T_MAR, v.T_TIMEOUTRQST, v.T_CYCRQST),
        _packet(58, "Position report parameters", "7.4.2.15", (RBC,),
            v.Q_SCALE, v.T_CYCLOC, v.D_CYCLOC, v.M_LOC, Repeat("locations", v.N_ITER, v.D_LOC, v.Q_LGTLOC),
        ),
        _packet(63, "Balise groups of an SR authority", "7.4.2.16", (RBC,), Repeat("groups", v.N_ITER, *_BALISE_GROUP)),
        _packet(65, "Temporary speed restriction", "7.4.2.17", ANY,
            v.Q_SCALE, v.NID_TSR, v.D_TSR, v.L_TSR, v.Q_FRONT, v.V_TSR,
        ),
        _packet(71, "Adhesion factor", "7.4.2.22", ANY, v.Q_SCALE, v.D_ADHESION, v.L_ADHESION, v.M_ADHESION),
        _packet(90, "Track ahead free up to the level 2 transition", "7.4.2.26.2", (BALISE,), *_BALISE_GROUP),
        _packet(131, "RBC transition order", "7.4.2.27", (BALISE, RBC),
            v.Q_SCALE, v.D_RBCTR, v.NID_C, v.NID_RBC, v.NID_RADIO, v.Q_SLEEPSESSION,
        ),
        _packet(132, "Danger for shunting", "7.4.2.28", (BALISE,), v.Q_ASPECT),
        _packet(133, "Radio infill area", "7.4.2.29", (BALISE,),
            v.Q_SCALE, v.Q_RIU, v.NID_C, v.NID_RIU, v.NID_RADIO, v.D_INFILL, "main_signal" / Record(v.NID_C, v.NID_BG),
        ),
        _packet(136, "Infill location reference", "7.4.2.32", (BALISE, LOOP, RIU), *_BALISE_GROUP),
        _packet(137, "Stop if in Staff Responsible", "7.4.2.33", (BALISE,), v.Q_SRSTOP),
        _packet(138, "Reversing area", "7.4.2.34", ANY, v.Q_SCALE, v.D_STARTREVERSE, v.L_REVERSEAREA),
        _packet(139, "Reversing supervision", "7.4.2.35", ANY, v.Q_SCALE, v.D_REVERSE, v.V_REVERSE),
        _packet(141, "Default gradient for temporary speed restrictions", "7.4.2.37", (BALISE,), v.Q_GDIR, v.G_TSR),
        _packet(254, "Default information", "7.4.2.38", (BALISE, LOOP, RIU)),
        _bare(255, "End of information", "7.4.2.39", (BALISE, LOOP), v.NID_PACKET),
    )


def _amended(version: str) -> Iterator[Packet]:
    """The packets that every version has, in its own way."""
    old = partial(as_of, version)
    v1 = version < "2.0"

    yield _packet(41, "Level transition order", "7.4.2.9", ANY,
        v.Q_SCALE, v.D_LEVELTR, OneOrMore("levels", v.N_ITER, *_level(old(v.M_LEVELTR)), v.L_ACKLEVELTR),
    )
    yield _packet(44, "Data for applications outside ETCS", "6.5.1.5.9" if v1 else "7.4.2.11", ANY,
        old(v.NID_XUSER), *([] if v1 else [When(this.NID_XUSER == 102, v.NID_NTC)]), Opaque(),
    )
    if version < "3.0":
        clause = "6.5.1.5.9.1" if v1 else "6.5.2.3.13.1"
        yield _packet(45, "Radio network registration", clause, (BALISE, RBC, RIU), old(v.NID_MN))
    else:
        yield _packet(45, "Radio network transition order", "7.4.2.11.1", (BALISE, RBC, RIU),
            v.Q_NETWORKTYPE, When(among(this.Q_NETWORKTYPE, 1, 2), v.NID_MN),
        )
    yield _packet(46, "Conditional level transition order", "7.4.2.11.2", (BALISE,),
        OneOrMore("levels", v.N_ITER, *_level(old(v.M_LEVELTR))),
    )
    # Edition 3.6.0, to which lines of up to 2.1 are built, lets every medium revoke.
    yield _packet(66, "Temporary speed restriction revocation", "7.4.2.18", ANY if version <= "2.1" else (BALISE, RBC),
        v.NID_TSR,
    )
    yield _packet(67, "Big metal masses", "7.4.2.19", (BALISE,) if version < "3.0" else (BALISE, RBC),
        v.Q_SCALE, OneOrMore("masses", v.N_ITER, v.D_TRACKCOND, v.L_TRACKCOND),
    )
    yield _packet(68, "Track conditions", "7.4.2.20", ANY,
        *_resettable("conditions", v.D_TRACKCOND, v.L_TRACKCOND, old(v.M_TRACKCOND)),
    )
    yield _packet(72 if version <= "2.1" else 73, "Plain text", "6.5.1.5.15" if v1 else "7.4.2.23", (BALISE, RBC),
        *_text_conditions(version), Text(v.L_TEXT, v.X_TEXT),
    )
    yield _packet(79, "Geographical position", "6.5.1.5.17" if v1 else "7.4.2.25", (BALISE, RBC),
        v.Q_SCALE, OneOrMore("references", v.N_ITER, *_BALISE_GROUP, v.D_POSOFF, v.Q_MPOSITION, old(v.M_POSITION)),
    )
    yield _packet(80, "Mode profile", "6.5.1.5.18" if v1 else "7.4.2.26", ANY,
        v.Q_SCALE,
        OneOrMore("areas", v.N_ITER,
            v.D_MAMODE, old(v.M_MAMODE), v.V_MAMODE, v.L_MAMODE, v.L_ACKMAMODE, *([] if v1 else [v.Q_MAMODE]),
        ),
    )
    yield _packet(134, "End of loop marker", "7.4.2.30", (BALISE,),
        v.Q_SCALE, v.NID_LOOP, old(v.D_LOOP), v.L_LOOP, v.Q_LOOPDIR, v.Q_SSCODE,
    )
    yield _packet(140, "Train running number", "7.4.2.36", (RBC,), old(v.NID_OPERATIONAL))


def _only_version_1(version: str) -> Iterator[Packet]:
    old = partial(as_of, version)

    yield _packet(3, "National values", "6.5.1.5.4", (BALISE, RBC),
        v.Q_SCALE, old(v.D_VALIDNV), Repeat("countries", v.N_ITER, v.NID_C),
        v.V_NVSHUNT, v.V_NVSTFF, v.V_NVONSIGHT, v.V_NVUNFIT, v.V_NVREL, v.D_NVROLL, v.Q_NVSBTSMPERM, v.Q_NVEMRRLS,
        *_OVERRIDE_AND_CONTACT,
    )
    yield _packet(27, "Static speed profile", "6.5.1.5.6", ANY,
        v.Q_SCALE,
        OneOrMore("speeds", v.N_ITER,
            v.D_STATIC, v.V_STATIC, v.Q_FRONT, Repeat("categories", v.N_ITER, old(v.NC_DIFF), v.V_DIFF),
        ),
    )
    yield _packet(39, "Change of traction system", "6.5.1.5.7", ANY, v.Q_SCALE, v.D_TRACTION, v.M_TRACTION)
    yield _packet(51, "Axle load speed profile", "6.5.1.5.10", ANY,
        v.Q_SCALE, v.Q_TRACKINIT,
        When(this.Q_TRACKINIT == 0,
            OneOrMore("restrictions", v.N_ITER,
                v.D_AXLELOAD, v.L_AXLELOAD, v.Q_FRONT, Repeat("categories", v.N_ITER, v.M_AXLELOAD, v.V_AXLELOAD),
            ),
        ),
    )
    yield _packet(70, "Route suitability", "6.5.1.5.14", ANY,
        *_resettable("changes",
            v.D_SUITABILITY,
            v.Q_SUITABILITY.but(spare=[0]),  # 6.5.1.7.6
            When(this.Q_SUITABILITY == 1, v.M_AXLELOAD),
            When(this.Q_SUITABILITY == 2, v.M_TRACTION),
        ),
    )
    if version == "1.1":  # 6.5.1.7.1
        yield _packet(200, "Virtual balise cover marker", "6.5.1.5.21", (BALISE,), v.NID_VBCMK)
        yield _packet(203, "National values for braking curves", "6.5.1.5.22", (BALISE, RBC),
            *_PERMISSIONS, *_SLIPPERY_RAIL, *_CORRECTION_FACTORS,
        )
        yield _packet(206, "Track conditions", "6.5.1.5.23", ANY,
            *_resettable("conditions", v.D_TRACKCOND, v.L_TRACKCOND, v.M_TRACKCONDBC),
        )
        yield _packet(207, "Route suitability", "6.5.1.5.24", ANY, *_route_suitability(v.M_AXLELOADCAT))
        yield _packet(239, "Change of traction system", "6.5.1.5.25", ANY, v.Q_SCALE, v.D_TRACTION, *TRACTION_SYSTEM)


@cache
def _from_1_1() -> tuple[Packet, ...]:
    return (
        _packet(2, "System version order", "7.4.2.1", (BALISE,), v.M_VERSION),
        _packet(6, "Virtual balise cover order", "7.4.2.2.1", (BALISE,),
            v.Q_VBCO, v.NID_VBCMK, v.NID_C, When(this.Q_VBCO == 1, v.T_VBC),
        ),
        _packet(135, "Stop shunting on desk opening", "7.4.2.31", (BALISE,)),
        _packet(145, "Inhibition of the message consistency reaction", "7.4.2.37.2", (BALISE,)),
    )


@cache
def _from_2_0() -> tuple[Packet, ...]:
    return (
        _bare(0, "Virtual balise cover marker", "7.4.2.0", (BALISE,), v.NID_PACKET, v.NID_VBCMK),
        _packet(3, "National values", "7.4.2.1.1", (BALISE, RBC),
            v.Q_SCALE, v.D_VALIDNV, OneOrMore("countries", v.N_ITER, v.NID_C),
            v.V_NVSHUNT, v.V_NVSTFF, v.V_NVONSIGHT, v.V_NVLIMSUPERV, v.V_NVUNFIT, v.V_NVREL, v.D_NVROLL,
            v.Q_NVSBTSMPERM, v.Q_NVEMRRLS, *_PERMISSIONS, *_OVERRIDE_AND_CONTACT,
            *_SLIPPERY_RAIL, v.Q_NVLOCACC, *_CORRECTION_FACTORS,
        ),
        _packet(13, "Staff Responsible distance", "7.4.2.3.1", (LOOP,),
            v.Q_SCALE, "main_signal" / Record(*_BALISE_GROUP), OneOrMore("distances", v.N_ITER, *_BALISE_GROUP, v.D_SR),
        ),
        _packet(27, "Static speed profile", "7.4.2.7", ANY,
            v.Q_SCALE,
            OneOrMore("speeds", v.N_ITER,
                v.D_STATIC, v.V_STATIC, v.Q_FRONT,
                Repeat("categories", v.N_ITER,
                    v.Q_DIFF, When(this.Q_DIFF == 0, v.NC_CDDIFF, otherwise=[v.NC_DIFF]), v.V_DIFF,
                ),
            ),
        ),
        _packet(39, "Change of traction system", "7.4.2.8", ANY, v.Q_SCALE, v.D_TRACTION, *TRACTION_SYSTEM),
        _packet(40, "Change of allowed current", "7.4.2.8.1", ANY, v.Q_SCALE, v.D_CURRENT, v.M_CURRENT),
        _packet(51, "Axle load speed profile", "7.4.2.13", ANY,
            *_resettable("restrictions",
                v.D_AXLELOAD, v.L_AXLELOAD, v.Q_FRONT, Repeat("categories", v.N_ITER, v.M_AXLELOADCAT, v.V_AXLELOAD),
            ),
        ),
        _packet(52, "Permitted braking distance", "7.4.2.13.1", ANY,
            *_resettable("restrictions", v.D_PBD, v.Q_GDIR, v.G_PBDSR, v.Q_PBDSR, v.D_PBDSR, v.L_PBDSR),
        ),
        _packet(64, "Inhibition of revocable restrictions from balises", "7.4.2.16.1", (RBC,)),
        _packet(69, "Station platforms", "7.4.2.20.1", ANY,
            *_resettable("platforms", v.D_TRACKCOND, v.L_TRACKCOND, v.M_PLATFORM, v.Q_PLATFORM),
        ),
        _packet(88, "Level crossing", "7.4.2.26.1", ANY,
            v.Q_SCALE, v.NID_LX, v.D_LX, v.L_LX, v.Q_LXSTATUS,
            When(this.Q_LXSTATUS == 1, v.V_LX, v.Q_STOPLX, When(this.Q_STOPLX == 1, v.L_STOPLX)),
        ),
        _packet(143, "Session management with a neighbouring infill unit", "7.4.2.37.1", (RIU,),
            v.Q_RIU, v.NID_C, v.NID_RIU, v.NID_RADIO,
        ),
        _packet(180, "Display of the lowest supervised speed", "7.4.2.37.3", ANY,
            v.Q_LSSMA, When(this.Q_LSSMA == 1, v.T_LSSMA),
        ),
        _packet(181, "Generic Limited Supervision marker", "7.4.2.37.4", (BALISE,)),
    )


def _from_2_0_amended(version: str) -> Iterator[Packet]:
    if version < "3.0":
        yield _packet(70, "Route suitability", "6.5.2.3.12.2", ANY, *_route_suitability(v.M_AXLELOADCAT))
    else:
        yield _packet(70, "Route suitability", "7.4.2.21", ANY, *_route_suitability(v.M_LINEAXLELOADCAT))
    yield _packet(76 if version <= "2.1" else 74, "Fixed text", "7.4.2.24", (BALISE, RBC),
        *_text_conditions(version), v.Q_TEXT,
    )
    if version >= "2.3":
        yield _packet(31, "RBC transition order, FRMCS only", "7.4.2.7.1", (BALISE, RBC),
            v.Q_SCALE, v.D_RBCTR, v.NID_C, v.NID_RBC, v.Q_SLEEPSESSION,
        )
        yield _packet(32, "Session management, FRMCS only", "7.4.2.7.2", (BALISE, RBC),
            v.Q_RBC, v.NID_C, v.NID_RBC, v.Q_SLEEPSESSION,
        )
    if version == "2.3":
        yield _packet(245, "Radio network type", "6.5.2.3.16.2", (BALISE, RBC, RIU), v.Q_NETWORKTYPE)
# fmt: on


_UNKNOWN = _packet(None, "Unknown packet", "7.3.3.2", ANY, Opaque())


@cache
def packets_to_train(version: str) -> OneOf:
    """Every packet of a system version, from track to train."""
    packets = [*_unchanged(), *_amended(version)]
    if version >= "1.1":
        packets += _from_1_1()
    packets += _only_version_1(version) if version < "2.0" else (*_from_2_0(), *_from_2_0_amended(version))
    return OneOf(v.NID_PACKET, sorted(packets, key=lambda packet: packet.number or 0), unknown=_UNKNOWN)
