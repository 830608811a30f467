"""What the variables were in older system versions (SUBSET-026 6.5).

Versions are the strings "1.0" to "3.0", which sort as the versions do.
"""

from functools import cache

from protocol.declare import Variable
from protocol.etcs import variables as v
from protocol.etcs.templates import coded, flags

_CATEGORIES_1 = (
    *(f"cant deficiency {mm} mm" for mm in (275, 80, 100, 130, 150, 165, 180, 225, 300)),
    *v.TRAIN_CATEGORIES,
    *(f"cant deficiency {mm} mm" for mm in (245, 210)),
)
_LEVEL_3 = {4: "level 3"}
_NON_STOPPING_1 = {0: "non-stopping area: tunnel", 1: "non-stopping area: bridge", 2: "non-stopping area: other"}


def _older(variable: Variable, *, spare: tuple[int, ...] = (), codes: dict[int, str] | None = None) -> Variable:
    """An enumeration in which some codes were still spare, or meant something else."""
    return variable.but(
        codes={raw: words for raw, words in (variable.codes | (codes or {})).items() if raw not in spare}
    )


@cache
def _history() -> dict[str, list[tuple[str, Variable]]]:
    """For each variable that changed, its forms from the oldest on, each with the last version that has it."""
    history: dict[str, list[tuple[str, Variable]]] = {}

    def until(version: str, older: Variable, today: Variable | None = None) -> None:
        history.setdefault((today or older).name, []).append((version, older))

    until("1.1", v.D_VALIDNV.but(special=None))  # 6.5.1.5.26
    until("1.1", _older(v.M_ERROR, spare=(8, 9, 10), codes={6: "other failure", 7: "safety-critical failure"}))
    until("1.1", v.M_LOADINGGAUGE.but(codes=None, special={0: "not defined"}, show=lambda raw: "not interoperable"))
    until("1.1", _older(v.M_MAMODE, spare=(2,)))  # 6.5.1.5.28
    mode_12 = {12: "Limited Supervision, or National System in level NTC"}
    until("1.1", _older(v.M_MODE, spare=(15, 16, 17), codes=mode_12).but(bits=4))  # 6.5.1.5.28.1
    until("1.1", _older(v.M_MODETEXTDISPLAY, spare=(3, 5, 12)))  # 6.5.1.5.29
    until("1.1", v.M_POSITION.but(bits=20, maximum=None, special={(1 << 20) - 1: "no position from here"}))
    until("1.1", _older(v.M_TRACKCOND, spare=(10,), codes=_NON_STOPPING_1))  # 6.5.1.5.31
    until("1.1", coded("NC_DIFF", 4, v.NC_DIFF.description, *_CATEGORIES_1))  # 6.5.1.5.34
    until("1.1", flags("NC_TRAIN", 15, v.NC_TRAIN.description, *_CATEGORIES_1))  # 6.5.1.5.34.1
    until("1.1", v.NID_MN.but(special={0x901999: "FRMCS"}))  # 6.5.1.5.34.2
    until("1.1", v.NID_OPERATIONAL.but(spare=(), special={(1 << 32) - 1: "unknown"}))  # 6.5.1.5.34.3
    until("1.1", v.NID_XUSER.but(special=None))  # 6.5.1.5.9
    until("1.1", _older(v.Q_EMERGENCYSTOP, spare=(3,), codes={0: "accepted", 1: "rejected"}))  # 6.5.1.5.34.4
    until("1.1", _older(v.Q_TEXTCONFIRM, spare=(3,)))  # 6.5.1.5.35

    until("2.1", v.D_LOOP.but(special={32767: "unknown"}))  # edition 3.6.0, 7.5.1.12
    until("2.1", _older(v.M_ERROR, spare=(9, 10)))  # 6.5.2.3.5.1
    until("2.1", _older(v.M_MODE, spare=(16, 17)).but(bits=4))  # 6.5.2.3.2.4
    until("2.1", _older(v.M_MODETEXTDISPLAY, spare=(3, 5)))  # 6.5.2.3.1.1.4

    until("2.2", _older(v.M_MODE, spare=(17,)))  # 6.5.2.3.6.1
    until("2.2", _older(v.M_MODETEXTDISPLAY, spare=(5,)))  # 6.5.2.3.6.2
    until("2.2", v.V_TRAIN.but(special=None))  # 6.5.2.3.8.2

    until("2.3", _older(v.M_LEVEL, codes=_LEVEL_3))  # 6.5.2.3.9.2
    until("2.3", _older(v.M_LEVELTR, codes=_LEVEL_3))
    until("2.3", _older(v.M_LEVELTEXTDISPLAY, codes=_LEVEL_3 | {5: v.M_LEVELTEXTDISPLAY.codes[4]}))
    until("2.3", v.Q_INTEGRITY.but(name="Q_LENGTH"), today=v.Q_INTEGRITY)  # the names of edition 3.6.0
    until("2.3", v.Q_STATUSLRBG.but(name="Q_STATUS"), today=v.Q_STATUSLRBG)
    return history


def as_of(version: str, variable: Variable) -> Variable:
    """The variable as that system version has it."""
    return next((older for last, older in _history().get(variable.name, ()) if version <= last), variable)


def version_number(version: str) -> int:
    """M_VERSION for a system version such as ``"2.1"``."""
    major, _, minor = version.partition(".")
    if not (major.isdecimal() and minor.isdecimal() and int(major) < 8 and int(minor) < 16):
        raise ValueError(f'a system version is X.Y from "0.0" to "7.15", unlike {version!r}')
    return int(major) << 4 | int(minor)


def version_name(m_version: int) -> str:
    """The system version, such as ``"2.1"``, that M_VERSION stands for."""
    return f"{m_version >> 4}.{m_version & 15}"
