"""Each row against its regulator's service limit on radiated power."""

from dataclasses import dataclass

import numpy as np

from rfbatch.assessment.standalone import Rows
from rfbatch.common.arrays import Floats, Objects, PerRow
from rfbatch.rules import RULE_SETS
from rfbatch.terms.channel_plans import cellular_band, is_cellular


@dataclass(frozen=True, eq=False)
class ServiceRoom(PerRow):
    limit: Objects  # None where none is known
    skipped: Objects  # a limit inside the row's range that was not applied, or None
    eirp_dbm: Floats  # while on air
    room_db: Floats


def service_room(rows: Rows) -> ServiceRoom:
    channels = rows.channels
    limits, skipped, limit_dbm = np.full(len(rows), None), np.full(len(rows), None), np.full(len(rows), np.nan)
    labels = zip(channels.radio.tolist(), channels.mode.tolist(), channels.channel.tolist(), strict=True)
    for row, (radio, mode, channel) in enumerate(labels):
        names, table = (radio, mode or "", channel or ""), RULE_SETS[rows.rules[row]].service_limits
        if table and is_cellular(*names) and not channels.fixed[row]:
            span, portable = (channels.low_mhz[row], channels.high_mhz[row]), bool(channels.near[row])
            skipped[row] = (band := cellular_band(*names)) and table.skipped(*span, band[0])
            if limit := table.lowest(span, portable, skipped[row]):
                limits[row], limit_dbm[row] = limit, limit.eirp_dbm(portable)
    eirp_dbm = rows.powers.tune_up_dbm + rows.powers.gain_dbi - channels.cable_loss_db
    return ServiceRoom(limits, skipped, eirp_dbm, limit_dbm - eirp_dbm)
