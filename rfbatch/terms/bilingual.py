"""Parts a heading in two languages into its English part and what the other part says."""

import re
import unicodedata
from typing import NamedTuple

from rfbatch.terms.chinese import HAN, in_english

# Chinese, Japanese, Korean, Cyrillic and Thai.
_SCRIPT = f"{HAN}\u3005\u3040-\u30ff\u1100-\u11ff\uac00-\ud7af\u0400-\u04ff\u0e00-\u0e7f"
# In Latin letters, only a listed word is taken for another language: in "Booster / Gain", both parts are English.
# The words are German, French, Spanish, Italian and Portuguese, in lower case and without accents.
LATIN_WORDS = {
    "frequency": "frequenz frequence frecuencia frequenza frequencia sendefrequenz",
    "power": "leistung sendeleistung ausgangsleistung puissance potencia potenza",
    "max": "maximale maximaler maxima massima",
    "target": "zielleistung sollleistung cible objetivo",
    "measured": "gemessen gemessene mesuree medida misurata",
    "gain": "gewinn antennengewinn ganancia guadagno ganho",
    "antenna": "antenne antena",
    "distance": "abstand entfernung mindestabstand distancia distanza",
    "tolerance": "toleranz tolerancia tolleranza",
    "duty": "tastgrad tastverhaltnis rapport cyclique ciclo trabajo trabalho",
    "loss": "kabelverlust kabeldampfung verlust dampfung perte pertes perdida perdidas perdita perda",
    "channel": "kanal canal canale",
    "mode": "modus betriebsart modo modalita",
    "product": "produkt produit producto prodotto produto",
    "radio": "funkmodul funk emetteur transmisor",
    "notes": "bemerkung bemerkungen anmerkung anmerkungen remarque remarques notas observaciones",
    "": "de del della du d' di da do",
}
# In Japanese, Korean and Russian, the words that make a heading mean something else than its English part.
QUALIFIERS = {
    "per chain": "チェーン|系統|ポート|あたり|当たり|ごと|毎|"
    "체인|포트|경로|당\\b|별\\b|на (?:канал|порт|цепь|тракт|антенну)",
    "limit": "限度|制限|規格値|한계|제한|기준치|предел",
    "beamforming": "ビームフォーミング|빔 ?포밍",
    "target": "목표|целев",
    "measured": "実測|測定値|측정값|실측|измерен",
}
_ENGLISH = {word: english for english, words in LATIN_WORDS.items() for word in words.split()}
_OTHER_SCRIPT = re.compile(f"[{_SCRIPT}]+")
_LATIN_WORD = re.compile(r"\b[dD]['’]|[^\W\d_]+")
_LEFT_OVER = re.compile(r"\(\s*\)|^[\s/|:-]+|[\s/|:-]+$")


class Parts(NamedTuple):
    english: str
    whole: str  # both parts, in English as far as their words are known


def _plain(word: str) -> str:
    return "".join(
        c for c in unicodedata.normalize("NFD", word.lower().replace("’", "'")) if not unicodedata.combining(c)
    )


def parts_of(heading: str) -> Parts | None:
    """Return the parts of a heading that has words of another language, of which the English part may be empty."""
    text = heading.replace("（", "(").replace("）", ")")
    latin = _OTHER_SCRIPT.sub(" ", text)
    said = [_ENGLISH[word] for word in map(_plain, _LATIN_WORD.findall(latin)) if word in _ENGLISH]
    if latin == text and not any(said):
        return None
    english = _LATIN_WORD.sub(lambda word: " " if _plain(word[0]) in _ENGLISH else word[0], latin)
    said += [meaning for meaning, pattern in QUALIFIERS.items() if re.search(pattern, text.lower())]
    return Parts(_LEFT_OVER.sub("", english).strip(), " ".join([*said, in_english(text)]))
