"""The rule sets are pure functions over arrays, with each value's citation and verification status. They do no I/O."""

from rfbatch.rules.eu.emf import EU, UK
from rfbatch.rules.fcc.d01 import FCC_D01
from rfbatch.rules.fcc.d04 import FCC
from rfbatch.rules.ised.rss102 import ISED, ISED_5

RULE_SETS = {rule_set.id: rule_set for rule_set in (FCC, FCC_D01, ISED, ISED_5, EU, UK)}
DEFAULT_RULES = (FCC.id,)
METHOD_NAMES = {method.id: method.name for rule_set in RULE_SETS.values() for method in rule_set.methods}
METHOD_IDS = tuple(sorted(METHOD_NAMES))
EXTRA_HEADINGS = {extra.key: extra.heading for rules in RULE_SETS.values() for m in rules.methods for extra in m.extras}
