"""The gains that a module's manual states. Each is set by a service limit, and calculated by hand."""

from tests.support import channel
from tests.writing.exhibits import statements_of, written


def stated(folder, **powers_dbm):
    rows = [channel(radio="Cell", mode=mode, f=None, gain="max", d=200, dbm=dbm) for mode, dbm in powers_dbm.items()]
    document, result = written(folder, rows)
    return statements_of(document)[0], result


def test_modes_that_overlap_get_their_lowest_gain(tmp_path):
    """7 W ERP is 40.60 dBm EIRP. Bands 71 (3 W ERP, 36.92 dBm) and 85 (30 W ERP) only touch."""
    powers_dbm = {"GSM850": 34, "LTE B5": 25, "LTE B26": 25, "LTE B71": 25, "LTE B85": 25}
    text, _ = stated(tmp_path, **powers_dbm)
    assert "• Cell GSM850, LTE B5 (824–849 MHz): 6.60 dBi • Cell LTE B26 (814–849 MHz): 6.60 dBi" in text
    assert "(663–698 MHz): 11.92 dBi • Cell LTE B85 (698–716 MHz): 21.92 dBi" in text


def test_n77_leaves_out_the_range_of_band_48(tmp_path):
    """Its limit is 30 dBm EIRP, and that of band 48 is 23 dBm."""
    text, result = stated(tmp_path, n77=27, n48=22)
    assert "n77 (3300–3550 and 3700–4200 MHz): 3.00 dBi • Cell n48 (3550–3700 MHz): 1.00 dBi" in text
    assert len(result.found("service-range-left-out")) == 1


def test_a_row_of_n77_in_the_range_of_band_48_takes_its_limit(flat):
    result = flat(channel(mode="n77", f="3550-3700", gain="max", dbm=27))
    assert (result.antenna_limits[0]["max_gain_dbi"], result.found("service-range-left-out")) == (-4, [])
