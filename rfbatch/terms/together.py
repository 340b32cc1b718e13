"""How a text says that radios transmit together, that they do not, or that they do under a condition."""

import re

from rfbatch.terms.chinese import in_english
from rfbatch.terms.signs import Sign, any_sign, without_denied
from rfbatch.terms.text import folded

TOGETHER_SIGNS = (
    Sign(r"simultaneous(?:ly)?", "Wi-Fi and BLE transmit simultaneously"),
    Sign(r"concurrent(?:ly)?", "Concurrent operation"),
    Sign(r"together", "The radios work together"),
    Sign(r"co[ -]?l?locat[a-z]+", "Co-located transmitters"),
    Sign(r"(?:at )?(?:the )?same time", "Both transmit at the same time"),
    Sign(r"at once", "Both transmit at once"),
    Sign(r"co[ -]?(?:tx|transmi[a-z]+)", "Wi-Fi and LTE co-TX"),
    Sign(r"co-?exist(?:s|ing|ence)?(?! (?:filter|interface|pin|signal|test))", "Wi-Fi coexists with LTE"),
    Sign(r"(?:not|[a-z]+n't) mutually exclusive", "Wi-Fi and LTE are not mutually exclusive"),
    Sign(
        r"(?:stays?|remains?|keeps?|kept) (?:on|active|enabled|transmitting) (?:during|while)",
        "BLE stays on during LTE calls",
    ),
    Sign(r"(?:runs?|transmits?|operates?|is active) while|in parallel", "LTE runs while Wi-Fi serves clients"),
)
DENIAL_SIGNS = (
    Sign(r"not|cannot|never", "The radios do not transmit simultaneously"),
    Sign(r"[a-z]+n ?['`´] ?t|cant|dont|doesnt", "The radios can't transmit at once"),
    Sign(r"no(?!\. ?[\d:])|none|neither", "No simultaneous transmission"),  # but not "Radio No. 2"
    Sign(r"without", "Without simultaneous transmission"),
)
# Beside one of these, a denial leaves times at which the radios do transmit together.
EXCEPTION_SIGNS = (
    Sign(r"except|unless|other than|apart from", "They do not transmit together except as a hotspot"),
    Sign(r"always|normally|usually|typically|generally|mostly", "They do not always transmit together"),
    Sign(r"no (?:restriction|limit|limitation)s? (?:on|to|for)", "There is no restriction on transmitting together"),
)
CONDITION_SIGNS = (
    Sign(r"if|unless|whether", "If the radios transmit simultaneously, the ratios are added"),
    Sign(r"when|where", "Where transmitters operate together, the ratios are added"),
)
# A 3GPP name of a combination lists bands, each with its bandwidth class: DC_2A-12A_n66A, CA_n77(2A)-n5A.
_LEG = r"[bn]?\d{1,3}(?:[a-m]{1,2}|\(\d?[a-m]\))?(?![a-z\d.])(?! ?(?:[mg]hz|db|v\b))"
_FIRST_LEG = rf"(?=[bn]\d|\d+[a-m(]|\d+[ +-]n\d|(?<=ca )\d+-){_LEG}"
_LEGS = rf"{_FIRST_LEG}(?:(?: ?[+-] ?| (?=n\d|\d+[a-m]\b)){_LEG})+"
_AGGREGATION = rf"ca[ -]?{_LEGS}"
# Bands or legs of one radio transmit together. An underscore is read as a space.
LEG_SIGNS = (
    Sign(r"[dt]bdc|tbtc|dbs|rsdb", "2.4G + 5G DBDC"),
    Sign(r"mlo(?![ (]+e?mlsr)|e?mlmr|multi-?link operation(?![ (]+e?mlsr)", "802.11be MLO"),
    Sign(r"(?:dual|tri|multi)[ -]?band,? (?:dual[ -])?(?:concurren[a-z]+|simultaneous(?:ly)?)", "Dual-band concurrent"),
    Sign(r"(?:concurrent|simultaneous) (?:dual|tri|multi)[ -]?band", "Simultaneous dual band"),
    Sign(r"(?:en|ne|nr|mr)[ -]?dc|dual connectivity", "EN-DC anchor"),
    Sign(r"nsa|non[ -]?standalone", "NR n41 NSA"),
    Sign(r"(?:ul|uplink)[ -]?(?:\d ?)?(?:ca|carrier aggregation)", "Uplink carrier aggregation"),
    Sign(r"(?:ca|carrier aggregation) (?:\(|(?:in|on) (?:the )?)?(?:ul|uplink)", "CA (uplink)"),
    Sign(rf"dc[ -]?(?:{_LEGS}|\(n\)\d+[a-m]+)", "DC_12A_n41A"),
    Sign(_AGGREGATION, "CA_2A-12A"),
)


def _any_of(signs: tuple[Sign, ...]) -> str:
    return rf"(?<![^\W_]){any_sign(signs)}(?![a-z])"


# "Non-simultaneous" is often only the title of the standalone results, so it neither affirms nor denies.
_TOGETHER = re.compile(rf"(?<!\bnon[ -]){_any_of(TOGETHER_SIGNS)}")
_DENIAL = re.compile(_any_of(DENIAL_SIGNS))
_EXCEPTION = re.compile(_any_of(EXCEPTION_SIGNS))
_CONDITION = re.compile(_any_of(CONDITION_SIGNS))
_SEVERAL_LEGS = _any_of(LEG_SIGNS)
_COMBINATION = re.compile(rf"(?<![a-z])(?:en|ne|nr|ul)?(?:dc|ca)[ :-]*({_LEGS}|\(n\)\d+|(?<=ca )n?\d{{1,3}}[a-e]\b)")
_DOWNLINK = re.compile(r"\b(?:dl|downlink|rx|receive)\b")
_UPLINK = re.compile(r"(?<!\bno )(?<!\bsingle )\b(?:ul|uplink)\b")
_CLAUSE_END = re.compile(r";|,? \b(?:but|however|whereas)\b", re.IGNORECASE)


def _read(text: str) -> str:
    return folded(in_english(text))


def speaks_of_together(text: str) -> bool:
    """Return whether a text has a sign of transmitting together, whatever it says of that."""
    return _TOGETHER.search(_read(text)) is not None


def has_denial(text: str) -> bool:
    """Return whether a text denies without exception. In "together without restriction", nothing is denied."""
    text = _read(text)
    if sign := _TOGETHER.search(text):
        text = _TOGETHER.sub(" ", text[: sign.end()] + text[sign.end() :].replace("without", " "))
    return _DENIAL.search(text) is not None and not _EXCEPTION.search(text)


def only_denies(text: str) -> bool:
    """Return whether a text has a denial, and no other clause that says that something transmits together."""
    return has_denial(text) and not affirmed(text)


def has_condition(text: str) -> bool:
    return _CONDITION.search(_read(text)) is not None


def denies_together(text: str) -> bool:
    return speaks_of_together(text) and has_denial(text)


def affirmed(text: str) -> str:
    """Return the clauses that say, without a condition, that something transmits together."""
    clauses = filter(speaks_of_together, _CLAUSE_END.split(in_english(text)))
    return " ".join(clause for clause in clauses if not has_denial(clause) and not has_condition(clause))


def with_standard_signs(text: str) -> str:
    """Return the text folded, with "simultaneously" for every sign of that, and "not" for every denial."""
    return _DENIAL.sub("not", _TOGETHER.sub("simultaneously", _read(text)))


def names_several_legs(text: str) -> bool:
    """Return whether a label says that bands or legs of one radio transmit together, as DBDC and EN-DC do."""
    text = _read(text).replace("_", " ")
    if _DOWNLINK.search(text) and not _UPLINK.search(text):
        text = re.sub(_AGGREGATION, " ; ", text)
    return re.search(_SEVERAL_LEGS, without_denied(_SEVERAL_LEGS, text)) is not None


def bands_of_combination(text: str) -> list[int]:
    """Return the cellular band numbers in names such as DC_12A_n41A, each once and in their order."""
    names = " ".join(_COMBINATION.findall(_read(text).replace("_", " ")))
    return list(dict.fromkeys(int(number) for number in re.findall(r"(?<![(\d])\d+", names)))
