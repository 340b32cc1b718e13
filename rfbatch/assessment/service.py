"""Each row against its regulator's service limit on radiated power."""

from dataclasses import dataclass

import numpy as np

from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Floats, Objects, PerRow
from rfbatch.rules import RULE_SETS
from rfbatch.terms.channel_plans import is_cellular


@dataclass(frozen=True, eq=False)
class ServiceRoom(PerRow):
    limit: Objects  # None where none is known
    eirp_dbm: Floats  # while on air
    room_db: Floats


def service_room(rows: Rows) -> ServiceRoom:
    channels = rows.channels
    limits, limit_dbm = np.full(len(rows), None), np.full(len(rows), np.nan)
    labels = zip(channels.radio.tolist(), channels.mode.tolist(), channels.channel.tolist(), strict=True)
    for row, (radio, mode, channel) in enumerate(labels):
        if is_cellular(radio, mode or "", channel or "") and not channels.fixed[row]:
            table, portable = RULE_SETS[rows.rules[row]].service_limits, bool(channels.near[row])
            if table and (limit := table.lowest(channels.low_mhz[row], channels.high_mhz[row], portable)):
                limits[row], limit_dbm[row] = limit, limit.eirp_dbm(portable)
    eirp_dbm = rows.powers.tune_up_dbm + rows.powers.gain_dbi - channels.cable_loss_db
    return ServiceRoom(limits, eirp_dbm, limit_dbm - eirp_dbm)
